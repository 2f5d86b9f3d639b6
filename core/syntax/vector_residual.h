#pragma once

#include "vector_forms/vector_block.h"

namespace tesela {

inline constexpr int kLog2LargestVectorBlock = 4;

/// A transform block whose samples are coded in a vector form, with no transform.
struct VectorResidual {
  bool is_limited = false;  ///< The bounds are those of limited-range video.
  vector_forms::VectorCode code;
};

}  // namespace tesela
