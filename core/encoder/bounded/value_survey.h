#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bounded/plane_job.h"
#include "bounded/value_map.h"

namespace tesela::bounded {

/// Counts the values of a plane, to choose its list of values and its bounds.
class ValueSurvey {
 public:
  template <typename Pixel>
  void count(Plane<const Pixel> samples, int width, int height, int depth);

  /// Empty if a list would not pay. It keeps the values of `present`, so that the list settles.
  std::span<const uint16_t> choose_values(std::span<const uint16_t> present, int max_error);
  Bounds choose_bounds(const ValueMap& map, int max_error) const;

 private:
  bool is_pile(int value, int inward) const;

  std::vector<uint32_t> counts_;
  std::vector<uint16_t> values_;
  int lowest_ = 0;
  int highest_ = 0;
};

}  // namespace tesela::bounded
