#include "bounded/value_map.h"

#include <algorithm>

namespace tesela::bounded {

void ValueMap::assign(int depth, std::span<const uint16_t> values) {
  depth_ = depth;
  values_.assign(values.begin(), values.end());
  if (values.empty()) return;
  levels_.resize(size_t{1} << depth);
  const int last = static_cast<int>(values.size()) - 1;
  for (int sample = 0, rank = 0; sample < 1 << depth; ++sample) {
    if (rank < last && 2 * sample > values[rank] + values[rank + 1]) ++rank;
    levels_[sample] = static_cast<int16_t>(level_of_rank(rank));
  }
}

template <typename Pixel>
void ValueMap::to_levels(Plane<const Pixel> samples, LevelPlane& levels) const {
  const int width = levels.width();
  const int lowest = level_of_rank(0);
  const int16_t* table = levels_.data();
  for (int y = 0; y < levels.height(); ++y) {
    const Pixel* in = samples.row(y);
    int16_t* out = levels.row(y);
    if (values_.empty()) {
      for (int x = 0; x < width; ++x) out[x] = static_cast<int16_t>(in[x] + lowest);
    } else {
      for (int x = 0; x < width; ++x) out[x] = table[in[x]];
    }
  }
}

template <typename Pixel>
void ValueMap::to_samples(const LevelPlane& levels, Plane<Pixel> samples) const {
  const int width = levels.width();
  const int count = values_.empty() ? 1 << depth_ : static_cast<int>(values_.size());
  const auto lowest = static_cast<int16_t>(level_of_rank(0));
  const auto highest = static_cast<int16_t>(level_of_rank(count - 1));
  const auto rank_of = [=](int16_t level) { return std::clamp(level, lowest, highest) - lowest; };
  const uint16_t* table = values_.data();
  for (int y = 0; y < levels.height(); ++y) {
    const int16_t* in = levels.row(y);
    Pixel* out = samples.row(y);
    if (values_.empty()) {
      for (int x = 0; x < width; ++x) out[x] = static_cast<Pixel>(rank_of(in[x]));
    } else {
      for (int x = 0; x < width; ++x) out[x] = static_cast<Pixel>(table[rank_of(in[x])]);
    }
  }
}

template void ValueMap::to_levels(Plane<const uint8_t>, LevelPlane&) const;
template void ValueMap::to_levels(Plane<const uint16_t>, LevelPlane&) const;
template void ValueMap::to_samples(const LevelPlane&, Plane<uint8_t>) const;
template void ValueMap::to_samples(const LevelPlane&, Plane<uint16_t>) const;

}  // namespace tesela::bounded
