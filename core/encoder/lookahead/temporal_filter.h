#pragma once

#include "encoder/config.h"
#include "encoder/kernels.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// Writes luma rows [top, bottom) of `picture`, and their chroma, to `out`, mixed with the
/// matching blocks of its neighbours in time. Noise that later pictures do not share is then not
/// coded, and they predict better. Rows are multiples of 16, and `out` has a margin of 16.
/// The coarser the quantiser `qp`, the larger the differences that count as noise.
template <typename Pixel>
void filter_temporally(const Config& config, const EncoderKernels<Pixel>& kernels,
                       const PlannedPicture& picture, float qp, int top, int bottom, Picture& out);

}  // namespace tesela
