#pragma once

#include "decoder/decoder.h"

namespace tesela::bounded {

/// For the packets of range-bounded sequences. Each picture is ready as soon as its packet is sent.
Status open_decoder(const DecoderSettings& settings, const Logger& log,
                    std::unique_ptr<Decoder>& decoder);

}  // namespace tesela::bounded
