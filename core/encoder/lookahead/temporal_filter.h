#pragma once

#include "encoder/config.h"
#include "encoder/kernels.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// The side of the blocks that are matched.
inline constexpr int kFilterBlock = 16;

/// Writes luma rows [top, bottom) of `picture`, and their chroma, to `out`, mixed with the
/// matching blocks of its neighbours in time. Noise that later pictures do not share is then not
/// coded, and they predict better. The rows are whole blocks, and `out` has a margin of one.
/// The coarser the quantiser `qp`, the larger the differences that count as noise.
template <typename Pixel>
void filter_temporally(const Config& config, const EncoderKernels<Pixel>& kernels,
                       const PlannedPicture& picture, float qp, int top, int bottom, Picture& out);

}  // namespace tesela
