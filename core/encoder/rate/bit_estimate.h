#pragma once

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"
#include "encoder/rate/forecast.h"

namespace tesela {

/// About the bits that `picture` will take if its blocks of importance 1 get the quantiser `qp`.
/// The lookahead sees no fine detail, so this may be off by a factor that depends on the video.
/// It only tells the gates how thrifty to be.
float guess_bits(const Config& config, const PlannedPicture& picture, float qp);

/// A closer estimate, at every base quantiser, for rate control.
BitCurve estimate_curve(const Config& config, const PlannedPicture& picture);

PictureKind kind_of(const PlannedPicture& picture);

}  // namespace tesela
