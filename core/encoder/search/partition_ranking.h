#pragma once

#include <array>
#include <cstdint>

#include "encoder/search/sixteenths.h"
#include "syntax/partition.h"

namespace tesela {

/// Ranks the ways to cut a unit in two. An object's edge seldom falls on a block boundary, so one
/// side often moves with a neighbour. The unit is predicted once with each known motion, and
/// running sums over columns and rows then give the error of every cut.
class PartitionRanking {
 public:
  struct Entry {
    Partition partition;
    float gain;  ///< In absolute error, over the best single motion.
  };
  static constexpr int kShapes = 6;

  PartitionRanking();

  void add_motion(const Sixteenths& errors);
  /// The most promising first. Needs at least one motion.
  std::array<Entry, kShapes> ranked() const;

 private:
  /// By axis (columns, rows) and by the quarters before the cut, less one.
  using Cuts = std::array<std::array<uint32_t, 3>, 2>;

  Cuts least_before_;
  Cuts least_after_;
  Cuts best_before_{};  ///< Of the motion with the least total.
  uint32_t least_total_ = UINT32_MAX;
};

}  // namespace tesela
