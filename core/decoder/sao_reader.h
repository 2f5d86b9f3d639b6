#pragma once

#include "decoder/slice_state.h"

namespace tesela {

/// Reads sao() into the FilterMap.
void read_sao(SliceState& state, int column, int row);

}  // namespace tesela
