#pragma once

#include <algorithm>
#include <bit>

#include "encoder/search/gates.h"
#include "encoder/search/search_state.h"

// Measures the clues that the gates decide by. After a change here, run scripts/train-gates.

namespace tesela {

/// The scale of the clues that are amounts of bits.
inline float clue_amount(float bits) { return rough_log2(1 + std::max(bits, 0.0F)); }

inline void note_best(const Candidate& best, Clues& clues) {
  int levels = 0;
  for (const TransformNode& node : best.unit.nodes(best.trees)) {
    for (const LevelGroup& group : best.trees.groups_of(node.luma))
      levels += std::popcount(group.significant);
  }
  clues[kCost] = clue_amount(best.cost);
  clues[kLevels] = clue_amount(static_cast<float>(levels));
  clues[kIsIntra] = best.unit.is_intra() ? 1 : 0;
}

inline void note_spread(const Sixteenths& parts, Clues& clues) {
  constexpr float kNegligibleError = 16;
  const auto log2_of = [](uint32_t error) {
    return rough_log2(static_cast<float>(error) + kNegligibleError);
  };
  const Quarters quarters(parts);
  const float total = log2_of(quarters.total());
  clues[kWorstQuarter] = log2_of(4 * std::ranges::max(quarters.squares)) - total;
  clues[kBestQuarter] = log2_of(4 * std::ranges::min(quarters.squares)) - total;
  clues[kWorstSixteenth] = log2_of(16 * std::ranges::max(parts)) - total;
}

template <typename Pixel>
void note_error_spread(const SearchState<Pixel>& state, const Choice<Pixel>& best, Clues& clues) {
  const CodingBlock& block = best.unit.block;
  note_spread(
      state.errors_of(block.x, block.y, block.log2_size, best.prediction.plane(0, block.log2_size)),
      clues);
}

/// The spread of the diagonal gradient stands in for that of an intra prediction's error.
template <typename Pixel>
void note_texture_spread(const SearchState<Pixel>& state, const CodingBlock& block, Clues& clues) {
  const Plane<const Pixel> source =
      state.picture->plan->source->picture.template plane<Pixel>(0).at(block.x, block.y);
  Sixteenths gradients;
  state.kernels.distortion.sad_by_sixteenths[block.log2_size - 3](source, source.at(1, 1),
                                                                  gradients.data());
  note_spread(gradients, clues);
}

/// The clues that depend on no mode of the unit. The preset, the promise and the quantiser are
/// clipped, since a network is not to be trusted far from what it was fitted to.
template <typename Pixel>
void note_surroundings(const SearchState<Pixel>& state, const CodingBlock& block,
                       float least_promise, Clues& clues) {
  const Neighbourhood& around = state.around;
  const auto note_neighbour = [&](const UnitInfo& unit) {
    clues[kSmallerNeighbours] += static_cast<float>(block.log2_size - unit.log2_size());
    clues[kIntraNeighbours] += unit.is_intra() ? 1.0F : 0.0F;
  };
  const int middle = block.size() / 2;
  if (around.has_left(block.x)) note_neighbour(around.map().unit(block.x - 1, block.y + middle));
  if (around.has_above(block.y)) note_neighbour(around.map().unit(block.x + middle, block.y - 1));
  clues[kLog2Size] = static_cast<float>(block.log2_size);
  clues[kPreset] =
      static_cast<float>(std::min(state.picture->config->settings.preset, Preset::slow));
  clues[kLeastPromise] = std::clamp(least_promise, -9.0F, 0.0F);
  clues[kSkippedNeighbours] = static_cast<float>(state.skip_context);
  clues[kQp] = static_cast<float>(clip(state.prices.qp, 10, 45)) / 8;
  const FieldPointer& to_past = state.picture->plan->to_past;
  clues[kDistance] = to_past ? rough_log2(static_cast<float>(to_past->distance())) : -1;

  const SampleMoments moments = state.kernels.distortion.moments[width_class(block.size())](
      state.source[0].at(block.x, block.y), block.size());
  const auto spread = static_cast<int64_t>(
      moments.sum_of_squares - (uint64_t{moments.sum} * moments.sum >> 2 * block.log2_size));
  clues[kTexture] = clue_amount(static_cast<float>(spread) * state.prices.error[0]);
}

}  // namespace tesela
