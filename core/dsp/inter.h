#pragma once

#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// Row pitch of the 14-bit intermediate predictions, whose buffers are aligned to 64 bytes. How
/// they are offset to fit 16 bits is private to these kernels.
inline constexpr int kIntermediateStride = 64;

/// One interpolation. Widths and heights are even, and at most 64.
/// The alignment lets compilers keep it in one register.
struct alignas(8) InterShape {
  uint8_t width;
  uint8_t height;
  uint8_t fraction_x;  ///< In quarters for luma, eighths for chroma.
  uint8_t fraction_y;
  uint8_t bit_depth;
};

/// H.265 8.5.3.3.4.3. Offsets are already scaled to the bit depth.
struct SampleWeights {
  int log2_denominator;
  int weight[2];
  int offset[2];
};

/// Interpolation with one family of filters (H.265 8.5.3.3.3). Arrays are indexed by
/// `(fraction_x != 0) + 2 * (fraction_y != 0)`. Nothing outside the block is written. Only the rows
/// that the filter needs are read, but up to 64 bytes past the last sample that it needs of each.
template <typename Pixel>
struct Interpolators {
  /// Prediction from one reference, with the default weight.
  void (*to_samples[4])(Plane<Pixel> out, Plane<const Pixel> reference, InterShape shape);
  void (*to_intermediate[4])(int16_t* out, Plane<const Pixel> reference, InterShape shape);
  /// The second half of a bi-prediction, averaged with the first.
  void (*to_average[4])(Plane<Pixel> out, Plane<const Pixel> reference, const int16_t* first,
                        InterShape shape);
};

template <typename Pixel>
struct InterKernels {
  explicit InterKernels(InstructionSet set);

  Interpolators<Pixel> luma;
  Interpolators<Pixel> chroma;
  // These ignore the fractions of `shape`.
  void (*average)(Plane<Pixel> out, const int16_t* first, const int16_t* second, InterShape shape);
  /// The rounded mean of two blocks: a bi-prediction whose vectors are both whole.
  void (*average_samples)(Plane<Pixel> out, Plane<const Pixel> first, Plane<const Pixel> second,
                          InterShape shape);
  void (*weight_one)(Plane<Pixel> out, const int16_t* first, const SampleWeights& weights,
                     InterShape shape);
  void (*weight_two)(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                     const SampleWeights& weights, InterShape shape);
};

}  // namespace tesela
