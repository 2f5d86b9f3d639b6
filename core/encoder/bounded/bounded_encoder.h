#pragma once

#include "encoder/encoder.h"

namespace tesela::bounded {

/// For settings that are `is_bounded`. Each picture's packet is ready as soon as it is sent.
Status open_encoder(const EncoderSettings& settings, const Logger& log,
                    std::unique_ptr<Encoder>& encoder);

}  // namespace tesela::bounded
