#pragma once

#include <algorithm>

#include "syntax/vector_residual.h"
#include "vector_forms/vector_block.h"

namespace tesela {

/// The block that a residual in a vector form is coded against. `scale` is the `dequant_scale` of
/// its plane.
template <typename Pixel>
vector_forms::VectorBlock<Pixel> vector_block(Plane<const Pixel> prediction, int log2_size,
                                              bool is_limited, int plane, int bit_depth,
                                              int scale) {
  const int shift = bit_depth - 8;
  return {prediction,
          1 << log2_size,
          1 << log2_size,
          is_limited ? 16 << shift : 0,
          is_limited ? (plane == 0 ? 235 : 240) << shift : (1 << bit_depth) - 1,
          std::max((scale + 32) >> 6, 1)};
}

}  // namespace tesela
