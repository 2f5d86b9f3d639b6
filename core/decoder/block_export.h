#pragma once

#include "coding/block_map.h"
#include "decoder/commands.h"
#include "decoder/decoder.h"

namespace tesela {

/// Appends the coding units and the vectors of a row of CTUs to those of `picture`.
void export_row(const BlockMap& map, int row, const RowCommands& commands, DecodedPicture& picture);

}  // namespace tesela
