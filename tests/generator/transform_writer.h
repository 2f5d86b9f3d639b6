#pragma once

#include "generator/slice_coder.h"

namespace tesela::generator {

/// intra_chroma_pred_mode for the mode of luma.
inline constexpr int kSameAsLuma = 4;

/// Writes a random transform_tree() for `unit`.
void write_random_transform_tree(SliceCoder& coder, const CodingUnit& unit);

}  // namespace tesela::generator
