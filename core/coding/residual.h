#pragma once

#include <cstdint>

#include "dsp/intra.h"
#include "dsp/transform.h"
#include "syntax/sps.h"

namespace tesela {

/// The direction in which residuals are sent as differences.
enum class Rdpcm : uint8_t { off, horizontal, vertical };

/// How the coefficients of a block without a transform become its residual.
struct Untransformed {
  bool is_lossless = false;  ///< Otherwise it is transform skip.
  bool is_rotated = false;
  Rdpcm rdpcm = Rdpcm::off;
};

constexpr TransformKind transform_kind(int log2_size, bool is_intra, int plane) {
  return log2_size == 2 && is_intra && plane == 0 ? kDst4 : dct_of_size(log2_size);
}

/// The tools that an intra block without a transform gets with no flag. An inter block gets none,
/// but may send its `rdpcm`.
constexpr Untransformed untransformed_intra(const RangeTools& tools, int log2_size, int mode,
                                            bool is_lossless) {
  Untransformed result{is_lossless, tools.transform_skip_rotation && log2_size == 2, Rdpcm::off};
  if (tools.implicit_rdpcm && mode == kHorizontalMode) result.rdpcm = Rdpcm::horizontal;
  if (tools.implicit_rdpcm && mode == kVerticalMode) result.rdpcm = Rdpcm::vertical;
  return result;
}

/// H.265 8.6.2 and 8.6.8, from dequantised coefficients or lossless levels. Like the inverse
/// transforms, it leaves `coefficients` all zero.
void restore_untransformed(int16_t* residual, int16_t* coefficients, int log2_size,
                           Untransformed how, int bit_depth);

/// Adds the share of the luma residual that ResScaleVal `scale` names (H.265 8.6.6).
void add_luma_residual(int16_t* chroma, const int16_t* luma, int log2_size, int scale,
                       const PictureFormat& format);

}  // namespace tesela
