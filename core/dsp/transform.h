#pragma once

#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

enum TransformKind : uint8_t { kDct4, kDct8, kDct16, kDct32, kDst4, kTransformKinds };

constexpr TransformKind dct_of_size(int log2_size) {
  return static_cast<TransformKind>(log2_size - 2);
}

/// All nonzero coefficients lie in the first `columns` columns and `rows` rows (1 or more).
struct CoefficientExtent {
  uint8_t columns;
  uint8_t rows;
};

/// Coefficients and residuals are in raster order with no gaps, aligned to 64 bytes.
template <typename Pixel>
struct TransformKernels {
  explicit TransformKernels(InstructionSet set);

  /// Transforms source minus prediction. The result is 2^(15 - bit_depth - log2(size)) times the
  /// orthonormal transform.
  void (*forward[kTransformKinds])(int16_t* coefficients, Plane<const Pixel> source,
                                   Plane<const Pixel> prediction, int bit_depth);
  /// Adds the inverse transform (H.265 8.6.4.2) to `samples`, and leaves `coefficients` all zero.
  void (*add_inverse[kTransformKinds])(Plane<Pixel> samples, int16_t* coefficients,
                                       CoefficientExtent extent, int bit_depth);
  /// The same, to a residual that is saturated to 16 bits.
  void (*inverse[kTransformKinds])(int16_t* residual, int16_t* coefficients,
                                   CoefficientExtent extent, int bit_depth);
  /// Indexed by log2(size) - 2, as is `subtract`.
  void (*add_residual[4])(Plane<Pixel> samples, const int16_t* residual, int bit_depth);
  void (*subtract[4])(int16_t* residual, Plane<const Pixel> source, Plane<const Pixel> prediction);
};

}  // namespace tesela
