#pragma once

#include <span>

#include "api/option.h"
#include "base/status.h"

namespace tesela {

std::span<const Option> encoder_options();
std::span<const Option> decoder_options();

/// Refuses encoder options that cannot hold together.
Status check_contradictions(const OptionSet& options);

}  // namespace tesela
