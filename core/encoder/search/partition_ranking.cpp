#include "encoder/search/partition_ranking.h"

#include <algorithm>
#include <cmath>

namespace tesela {
namespace {

/// Where no known motion fits a part, a search may remove this share of its excess error.
constexpr float kExcessShare = 0.5F;

constexpr Partition kCuts[2][3] = {
    {Partition::left_quarter, Partition::left_half, Partition::right_quarter},
    {Partition::top_quarter, Partition::top_half, Partition::bottom_quarter}};

}  // namespace

PartitionRanking::PartitionRanking() {
  least_before_.fill({UINT32_MAX, UINT32_MAX, UINT32_MAX});
  least_after_ = least_before_;
}

void PartitionRanking::add_motion(const Sixteenths& errors) {
  const Quarters quarters(errors);
  const uint32_t total = quarters.total();
  for (int axis = 0; axis < 2; ++axis) {
    uint32_t before = 0;
    for (int cut = 0; cut < 3; ++cut) {
      before += (axis == 0 ? quarters.columns : quarters.rows)[cut];
      least_before_[axis][cut] = std::min(least_before_[axis][cut], before);
      least_after_[axis][cut] = std::min(least_after_[axis][cut], total - before);
      if (total < least_total_) best_before_[axis][cut] = before;
    }
  }
  least_total_ = std::min(least_total_, total);
}

std::array<PartitionRanking::Entry, PartitionRanking::kShapes> PartitionRanking::ranked() const {
  std::array<Entry, kShapes> entries;
  const auto total = static_cast<float>(least_total_);
  for (int index = 0; index < kShapes; ++index) {
    const int axis = index / 3;
    const int cut = index % 3;
    const auto known =
        static_cast<float>(least_total_ - least_before_[axis][cut] - least_after_[axis][cut]);
    const float excess = std::abs(static_cast<float>(best_before_[axis][cut]) -
                                  total * static_cast<float>(cut + 1) / 4);
    const Entry entry{kCuts[axis][cut], known + kExcessShare * excess};
    int place = index;
    for (; place > 0 && entries[place - 1].gain < entry.gain; --place)
      entries[place] = entries[place - 1];
    entries[place] = entry;
  }
  return entries;
}

}  // namespace tesela
