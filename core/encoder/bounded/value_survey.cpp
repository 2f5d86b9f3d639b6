#include "encoder/bounded/value_survey.h"

#include <algorithm>

namespace tesela::bounded {
namespace {

int widest_gap(std::span<const uint16_t> values) {
  int widest = 1;
  for (size_t rank = 1; rank < values.size(); ++rank) {
    widest = std::max(widest, values[rank] - values[rank - 1]);
  }
  return widest;
}

}  // namespace

template <typename Pixel>
void ValueSurvey::count(Plane<const Pixel> samples, int width, int height, int depth) {
  // Neighbours are often equal. Counted in one table, each would wait for the one before.
  constexpr int kTables = sizeof(Pixel) == 1 ? 4 : 1;
  const int range = 1 << depth;
  counts_.assign(static_cast<size_t>(range) * kTables, 0);
  uint32_t* counts = counts_.data();
  for (int y = 0; y < height; ++y) {
    const Pixel* row = samples.row(y);
    int x = 0;
    for (; x + kTables <= width; x += kTables) {
      for (int table = 0; table < kTables; ++table) ++counts[table * range + row[x + table]];
    }
    for (; x < width; ++x) ++counts[row[x]];
  }
  for (int index = range; index < range * kTables; ++index) counts[index % range] += counts[index];
  counts_.resize(range);
  for (lowest_ = 0; counts[lowest_] == 0;) ++lowest_;
  for (highest_ = range - 1; counts[highest_] == 0;) --highest_;
}

std::span<const uint16_t> ValueSurvey::choose_values(std::span<const uint16_t> present,
                                                     int max_error) {
  values_.clear();
  auto kept = present.begin();
  for (int value = 0; value < std::ssize(counts_); ++value) {
    const bool is_kept = kept != present.end() && *kept == value;
    kept += is_kept;
    if (is_kept || counts_[value] > 0) values_.push_back(static_cast<uint16_t>(value));
  }

  // A sample saves the logarithm of the gaps beside its value; the list pays for uneven gaps.
  double saved_bits = 0;
  double list_bits = 0;
  double samples = 0;
  for (size_t rank = 1, last_gap = 0; rank < values_.size(); ++rank) {
    const size_t gap = values_[rank] - values_[rank - 1];
    const double count = std::min(counts_[values_[rank]], counts_[values_[rank - 1]]);
    saved_bits += count * portable_log2(static_cast<float>(gap));
    list_bits += gap == last_gap ? 0.5 : 2 + 2 * rough_log2(static_cast<float>(gap + 1));
    samples += count;
    last_gap = gap;
  }
  const int tolerance = max_error / widest_gap(values_);
  const double lost_bits =
      portable_log2(static_cast<float>(2 * max_error + 1) / static_cast<float>(2 * tolerance + 1));
  const double margin = present.empty() ? 0.05 : 0.02;
  if (saved_bits <= 2 * list_bits + samples * (lost_bits + margin)) return {};
  return values_;
}

/// Whether a bound has far more samples than the values next to it, as where a sensor saturates.
bool ValueSurvey::is_pile(int value, int inward) const {
  constexpr uint32_t kLeastPile = 32;
  if (lowest_ == highest_) return false;
  int next = value + inward;
  while (counts_[next] == 0) next += inward;
  return counts_[value] >= kLeastPile + counts_[next] + counts_[next] / 2;
}

Bounds ValueSurvey::choose_bounds(const ValueMap& map, int max_error) const {
  const std::span<const uint16_t> values = map.values();
  const auto level_of = [&](int value) {
    const auto rank = std::ranges::lower_bound(values, value) - values.begin();
    return map.level_of_rank(values.empty() ? value : static_cast<int>(rank));
  };
  return {level_of(lowest_), level_of(highest_), is_pile(lowest_, 1), is_pile(highest_, -1),
          max_error / widest_gap(values)};
}

template void ValueSurvey::count(Plane<const uint8_t>, int, int, int);
template void ValueSurvey::count(Plane<const uint16_t>, int, int, int);

}  // namespace tesela::bounded
