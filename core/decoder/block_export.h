#pragma once

#include <vector>

#include "coding/block_map.h"
#include "decoder/commands.h"
#include "decoder/decoder.h"

namespace tesela {

/// Appends the coding units of a whole row of CTUs.
void export_units(const BlockMap& map, int row, std::vector<ExportedBlock>& blocks);
void export_vectors(const RowCommands& commands, std::vector<ExportedVector>& vectors);

}  // namespace tesela
