#include "vector_forms/shell.h"

#include <algorithm>
#include <cstdlib>

namespace tesela::vector_forms {

Shell::Shell(Norm norm, int radius, std::span<const Reach> reaches)
    : norm_(norm), radius_(radius), dimensions_(static_cast<int>(reaches.size())) {
  std::fill_n(ways_[dimensions_].begin(), radius + 1, 0);
  ways_[dimensions_][0] = 1;
  for (int dimension = dimensions_ - 1; dimension >= 0; --dimension) {
    reaches_[dimension] = {std::min(reaches[dimension].down, radius),
                           std::min(reaches[dimension].up, radius)};
    if (norm == Norm::max) {
      count_by_max(dimension);
    } else {
      count_by_sum(dimension);
    }
  }
}

// Under L∞ either the whole radius is owed or nothing. The count for nothing may wrap in the first
// dimension, where it is never used.
void Shell::count_by_max(int dimension) {
  const auto [down, up] = reaches_[dimension];
  const auto& later = ways_[dimension + 1];
  const uint32_t values = down + up + 1;
  const uint32_t on_shell = (down == radius_) + (up == radius_);
  ways_[dimension][radius_] = on_shell * later[0] + (values - on_shell) * later[radius_];
  ways_[dimension][0] = values * later[0];
}

// Each direction adds a sliding window over the counts of the later dimensions.
void Shell::count_by_sum(int dimension) {
  const auto [down, up] = reaches_[dimension];
  const int next = dimension + 1;
  uint32_t moved = 0;
  for (int owed = 0; owed <= radius_; ++owed) {
    ways_[dimension][owed] = completions(next, owed) + moved;
    moved +=
        2 * completions(next, owed) - completions(next, owed - down) - completions(next, owed - up);
  }
}

int Shell::radius_of(Norm norm, const Point& point) {
  int radius = 0;
  for (const int value : point) {
    radius = norm == Norm::max ? std::max(radius, std::abs(value)) : radius + std::abs(value);
  }
  return radius;
}

int Shell::owed_after(int owed, int value) const {
  if (norm_ == Norm::sum) return owed - std::abs(value);
  return std::abs(value) == radius_ ? 0 : owed;
}

uint32_t Shell::index_of(const Point& point) const {
  uint32_t index = 0;
  int owed = radius_;
  for (int dimension = 0; dimension < dimensions_; ++dimension) {
    for (int value = -reaches_[dimension].down; value < point[dimension]; ++value) {
      index += completions(dimension + 1, owed_after(owed, value));
    }
    owed = owed_after(owed, point[dimension]);
  }
  return index;
}

Shell::Point Shell::point_at(uint32_t index) const {
  Point point{};
  int owed = radius_;
  for (int dimension = 0; dimension < dimensions_; ++dimension) {
    int value = -reaches_[dimension].down;
    for (; value < reaches_[dimension].up; ++value) {
      const uint32_t ways = completions(dimension + 1, owed_after(owed, value));
      if (index < ways) break;
      index -= ways;
    }
    point[dimension] = value;
    owed = owed_after(owed, value);
  }
  return point;
}

}  // namespace tesela::vector_forms
