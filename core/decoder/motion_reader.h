#pragma once

#include "decoder/slice_state.h"
#include "syntax/partition.h"

namespace tesela {

// These read prediction_unit(), and derive the motion that it stands for.

/// From merge_idx on.
Motion read_merged_motion(SliceState& state, const CodingBlock& unit, int part);

/// After a merge_flag of 0.
Motion read_explicit_motion(SliceState& state, const CodingBlock& unit, const Block& block);

}  // namespace tesela
