#pragma once

#include <cstdint>

#include "base/plane.h"

namespace tesela {

/// part_mode, in the order of H.265 table 7-10.
enum class Partition : uint8_t {
  whole,           ///< 2Nx2N
  top_half,        ///< 2NxN
  left_half,       ///< Nx2N
  quarters,        ///< NxN
  top_quarter,     ///< 2NxnU
  bottom_quarter,  ///< 2NxnD
  left_quarter,    ///< nLx2N
  right_quarter,   ///< nRx2N
};

constexpr int part_count(Partition partition) {
  if (partition == Partition::whole) return 1;
  return partition == Partition::quarters ? 4 : 2;
}

/// Whether two parts lie one above the other.
constexpr bool is_stacked(Partition partition) {
  return partition == Partition::top_half || partition == Partition::top_quarter ||
         partition == Partition::bottom_quarter;
}

constexpr bool is_asymmetric(Partition partition) { return partition >= Partition::top_quarter; }

/// The place and partition of a coding unit, in luma samples.
struct CodingBlock {
  int x = 0;
  int y = 0;
  int log2_size = 3;
  Partition partition = Partition::whole;

  constexpr int size() const { return 1 << log2_size; }
  constexpr Block area() const { return {x, y, size(), size()}; }

  constexpr Block part(int index) const {
    const int side = size();
    if (partition == Partition::whole) return area();
    if (partition == Partition::quarters) {
      return {x + (index & 1) * side / 2, y + (index >> 1) * side / 2, side / 2, side / 2};
    }
    constexpr int kFirstPartQuarters[8] = {4, 2, 2, 2, 1, 3, 1, 3};
    const int first = kFirstPartQuarters[static_cast<int>(partition)] * side / 4;
    const int offset = index == 0 ? 0 : first;
    const int length = index == 0 ? first : side - first;
    return is_stacked(partition) ? Block{x, y + offset, side, length}
                                 : Block{x + offset, y, length, side};
  }
};

}  // namespace tesela
