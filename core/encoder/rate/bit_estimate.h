#pragma once

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// About the bits that `picture` will take if its blocks of importance 1 get the quantiser `qp`.
/// The lookahead sees no fine detail, so this may be off by a factor that depends on the video.
float estimate_bits(const Config& config, const PlannedPicture& picture, float qp);

}  // namespace tesela
