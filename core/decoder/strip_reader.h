#pragma once

#include "decoder/slice_state.h"
#include "syntax/partition.h"

namespace tesela {

/// Reads the strips of a unit of one part, whose `own` motion is known, into the commands.
void read_strips(SliceState& state, const CodingBlock& unit, const Motion& own);

}  // namespace tesela
