#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/plane.h"
#include "bounded/level_plane.h"

namespace tesela::bounded {

/// Turns samples into the levels that are coded, and back. A level is a sample, or its rank in a
/// list of the values that the plane uses, less half the range so that it fits a signed 16 bits.
class ValueMap {
 public:
  /// `values` rise; without any, each sample stands for itself.
  void assign(int depth, std::span<const uint16_t> values);

  std::span<const uint16_t> values() const { return values_; }
  int depth() const { return depth_; }
  int level_of_rank(int rank) const { return rank - (1 << (depth_ - 1)); }

  /// Fills `levels` but for its border. A sample that is not listed takes the nearest that is.
  template <typename Pixel>
  void to_levels(Plane<const Pixel> samples, LevelPlane& levels) const;
  /// Levels that stand for no sample give the nearest.
  template <typename Pixel>
  void to_samples(const LevelPlane& levels, Plane<Pixel> samples) const;

 private:
  int depth_ = 8;
  std::vector<uint16_t> values_;
  std::vector<int16_t> levels_;
};

}  // namespace tesela::bounded
