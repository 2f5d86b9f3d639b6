#pragma once

#include <span>

#include "api/option.h"

namespace tesela {

std::span<const Option> encoder_options();
std::span<const Option> decoder_options();

}  // namespace tesela
