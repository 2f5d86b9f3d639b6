#pragma once

#include <vector>

#include "base/plane.h"
#include "syntax/pps.h"
#include "syntax/sps.h"

namespace tesela {

/// The order of a picture's CTUs (H.265 6.5.1).
class TileLayout {
 public:
  /// `pps` must have passed `check_pps`.
  TileLayout(const Sps& sps, const Pps& pps);

  /// A CTU, in the tile that it belongs to.
  struct Place {
    int column = 0;
    int row = 0;
    int tile = 0;  ///< TileId.
    Block bounds;  ///< Of the tile, in CTUs.

    bool starts_row() const { return column == bounds.x; }
    bool starts_tile() const { return starts_row() && row == bounds.y; }
  };

  Place first() const { return first_of_tile(0); }
  /// Moves to the next CTU in coding order. After the last, the place is meaningless.
  void advance(Place& place) const {
    if (++place.column < place.bounds.x + place.bounds.width) return;
    place.column = place.bounds.x;
    if (++place.row < place.bounds.y + place.bounds.height) return;
    if (place.tile + 1 < tile_count()) place = first_of_tile(place.tile + 1);
  }

  /// CtbAddrRsToTs: how many CTUs are coded before the one with this raster address.
  int coding_index(int address) const;

 private:
  int tile_columns() const { return static_cast<int>(column_starts_.size()) - 1; }
  int tile_count() const { return tile_columns() * (static_cast<int>(row_starts_.size()) - 1); }
  Block bounds(int tile_column, int tile_row) const;
  Place first_of_tile(int tile) const;

  /// Both end with the picture's size.
  std::vector<int> column_starts_;
  std::vector<int> row_starts_;
};

}  // namespace tesela
