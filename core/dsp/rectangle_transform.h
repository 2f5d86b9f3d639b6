#pragma once

#include <cstdint>

#include "base/plane.h"
#include "base/transform_shape.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// The DCTs of rectangles, by `rectangle_index`. Both directions transform along the long side
/// first. Coefficients are folded, aligned to 64 bytes, and scaled like those of their square.
template <typename Pixel>
struct RectangleKernels {
  explicit RectangleKernels(InstructionSet set);

  /// Transforms source minus prediction.
  void (*forward[kRectangles])(int16_t* coefficients, Plane<const Pixel> source,
                               Plane<const Pixel> prediction, int bit_depth);
  /// Adds the inverse transform to `samples`, and leaves `coefficients` all zero.
  void (*add_inverse[kRectangles])(Plane<Pixel> samples, int16_t* coefficients, int bit_depth);
};

template <typename Pixel>
void install_vector_rectangles(RectangleKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
