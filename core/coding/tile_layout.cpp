#include "coding/tile_layout.h"

#include <algorithm>

namespace tesela {
namespace {

int interval_of(const std::vector<int>& starts, int value) {
  return static_cast<int>(std::ranges::upper_bound(starts, value) - starts.begin()) - 1;
}

}  // namespace

TileLayout::TileLayout(const Sps& sps, const Pps& pps) {
  for (int index = 0; index <= pps.tiles.columns; ++index) {
    column_starts_.push_back(pps.tiles.column_start(index, sps));
  }
  for (int index = 0; index <= pps.tiles.rows; ++index) {
    row_starts_.push_back(pps.tiles.row_start(index, sps));
  }
}

int TileLayout::coding_index(int address) const {
  const int width = column_starts_.back();
  const int column = address % width;
  const int row = address / width;
  const Block tile = bounds(interval_of(column_starts_, column), interval_of(row_starts_, row));
  return tile.y * width + tile.x * tile.height + (row - tile.y) * tile.width + column - tile.x;
}

Block TileLayout::bounds(int tile_column, int tile_row) const {
  const int x = column_starts_[tile_column];
  const int y = row_starts_[tile_row];
  return {x, y, column_starts_[tile_column + 1] - x, row_starts_[tile_row + 1] - y};
}

TileLayout::Place TileLayout::first_of_tile(int tile) const {
  const Block area = bounds(tile % tile_columns(), tile / tile_columns());
  return {area.x, area.y, tile, area};
}

}  // namespace tesela
