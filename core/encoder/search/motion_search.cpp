#include "encoder/search/motion_search.h"

#include <algorithm>

#include "coding/motion_candidates.h"

namespace tesela {
namespace {

/// A reference is dropped if its best whole vector costs this much more than another's.
constexpr float kFarReferenceMargin = 1.1F;
constexpr float kNearReferenceMargin = 1.6F;
/// A part skips the references that cost the whole unit this much more than its best.
constexpr float kPartReferenceMargin = 1.1F;
/// A wider search follows if the error is worth this many bits for each sample.
constexpr float kExploreError = 0.5F;
/// Bi-prediction is refined only if it comes this close to the best single prediction.
constexpr float kRefineBothMargin = 1.05F;
constexpr float kRefineBothSlackBits = 4;
constexpr int kLargestSatdArea = 256;

/// In a large block, absolute error finds much the same vector at a part of the price.
bool wants_satd(const Block& block, int effort) {
  return effort > 2 || (effort == 2 && block.width * block.height <= kLargestSatdArea);
}

}  // namespace

template <typename Pixel>
MatchTarget<Pixel> MotionSearch<Pixel>::target(const Block& block, int list, const Found& found) {
  const Reference& reference = state_.slice().lists.at(list, found.reference);
  VectorRange range = VectorRange::within(*reference.picture, block);
  range.max_y =
      4 * std::min(range.max_y / 4, state_.reach - VectorRange::kGuard - block.y - block.height);
  return {state_.source[0].at(block.x, block.y),
          reference.picture->template plane<Pixel>(0).at(block.x, block.y),
          block.width,
          block.height,
          state_.format().luma_depth,
          range,
          found.predictors,
          state_.prices.bit_cost()};
}

template <typename Pixel>
Vector MotionSearch<Pixel>::lookahead_vector(const Block& block, int distance) const {
  const MotionField& field = state_.picture->plan->field_towards(distance);
  const Config& config = *state_.picture->config;
  const FieldCell& cell = field.cells()((block.x + block.width / 2) >> config.log2_cell_size(),
                                        (block.y + block.height / 2) >> config.log2_cell_size());
  return stretch(cell.vector, distance * (1 << config.log2_reduction), field.distance());
}

/// Undoing the weight on the block is cheaper than applying it to every candidate.
template <typename Pixel>
Plane<const Pixel> MotionSearch<Pixel>::unweighted(const MatchTarget<Pixel>& goal, int list,
                                                   int reference) {
  const WeightTable& table = state_.slice().header->weights;
  const Weight weight = table.weights[list][reference][0];
  const int inverse = (256 << table.log2_denominator(0)) / weight.scale;
  const Plane<Pixel> out{unweighted_, 64};
  for (int y = 0; y < goal.height; ++y) {
    for (int x = 0; x < goal.width; ++x) {
      out(x, y) = static_cast<Pixel>(
          clip_sample(((goal.source(x, y) - weight.offset) * inverse + 128) >> 8, goal.bit_depth));
    }
  }
  return out;
}

template <typename Pixel>
void MotionSearch<Pixel>::search_whole_samples(const Job& job, int list, const Found& found,
                                               BlockMatcher<Pixel>& matcher) const {
  const Block& block = job.block;
  const Reference& reference = state_.slice().lists.at(list, found.reference);
  for (const Vector predictor : found.predictors) matcher.try_start(predictor);
  const int hint_list = job.hint.uses(list) ? list : 1 - list;
  if (const int from = state_.slice().lists.of(job.hint, hint_list).distance; from != 0) {
    matcher.try_start(stretch(job.hint.vector[hint_list], reference.distance, from));
  }
  // A part starts from its unit, and a unit from its parent.
  matcher.try_start(
      whole_units_[job.log2_unit_size - 2 - job.is_part][list][found.reference].vector);
  if (!job.is_part) {
    matcher.try_start(lookahead_vector(block, reference.distance));
    matcher.try_start({});
  }
  matcher.descend();
  const float error_bits = static_cast<float>(matcher.error()) * state_.prices.satd;
  if (!job.is_part && found.reference == 0 &&
      error_bits > kExploreError * static_cast<float>(block.width * block.height)) {
    matcher.explore();
  }
}

template <typename Pixel>
void MotionSearch<Pixel>::search_reference(Job& job, int list, Found& found) {
  const Block& block = job.block;
  const Reference& reference = state_.slice().lists.at(list, found.reference);
  MatchTarget<Pixel> goal = target(block, list, found);
  if (reference.is_weighted[0]) goal.source = unweighted(goal, list, found.reference);
  BlockMatcher<Pixel> matcher(state_.kernels, goal);
  search_whole_samples(job, list, found, matcher);
  found.vector = matcher.best();
  job.best_whole_cost = std::min(job.best_whole_cost, matcher.cost());
  const float margin = found.reference == 0 ? kNearReferenceMargin : kFarReferenceMargin;
  if (static_cast<float>(matcher.cost()) > margin * static_cast<float>(job.best_whole_cost)) return;

  const int effort = state_.effort().fraction_effort;
  const bool use_satd = wants_satd(block, effort);
  matcher.begin_fractions(use_satd);
  if (effort >= 3) matcher.refine(2, 1);
  matcher.refine(1, effort);
  if (effort >= 3) matcher.refine_diagonally();
  found.vector = matcher.best();
  if (reference.is_weighted[0]) {
    found.error = measure(job, unit_of(list, found)).cost;
  } else if (use_satd) {
    found.error = static_cast<float>(matcher.error()) * state_.prices.satd;
  } else {
    found.error = state_.satd_cost(block, matcher.predict(found.vector));
  }
}

template <typename Pixel>
void MotionSearch<Pixel>::search_list(Job& job, int list, Results& results) {
  const ReferenceLists& lists = state_.slice().lists;
  const auto& whole = whole_units_[job.log2_unit_size - 3][list];
  const float part_limit = kPartReferenceMargin * std::ranges::min(whole, {}, &Found::cost).cost;
  for (int index = 0; index < std::min(lists.size(list), kMaxSearched); ++index) {
    if (job.is_part && (whole[index].cost > part_limit || whole[index].cost == kImpossible))
      continue;
    Found& found = results[list][index];
    found.reference = static_cast<int8_t>(index);
    found.predictors = vector_predictors(state_.slice(), state_.around, job.block, list, index);
    const auto twin = std::ranges::find_if(results[0], [&](const Found& other) {
      return list == 1 && lists.at(0, other.reference).picture == lists.at(1, index).picture;
    });
    if (twin != results[0].end()) {
      found.vector = twin->vector;
      found.error = twin->error;
    } else {
      search_reference(job, list, found);
    }
    if (found.error == kImpossible) continue;
    found.cost = found.error + bits_of(job, unit_of(list, found));
  }
}

template <typename Pixel>
PredictionUnit MotionSearch<Pixel>::unit_of(const Found* first, const Found* second) const {
  PredictionUnit unit;
  for (int list = 0; list < 2; ++list) {
    const Found* found = list == 0 ? first : second;
    if (found == nullptr) continue;
    unit.motion.reference[list] = found->reference;
    unit.motion.vector[list] = found->vector;
    unit.predictor[list] = difference_bits(found->vector - found->predictors[1]) <
                           difference_bits(found->vector - found->predictors[0]);
    unit.difference[list] = found->vector - found->predictors[unit.predictor[list]];
  }
  unit.motion = state_.slice().lists.identified(unit.motion);
  return unit;
}

template <typename Pixel>
float MotionSearch<Pixel>::bits_of(const Job& job, const PredictionUnit& unit) {
  return state_.bits(
      [&](auto& writer) { writer.prediction_unit(unit, job.block, job.log2_unit_size); });
}

/// The cost is that of the error alone.
template <typename Pixel>
Estimate MotionSearch<Pixel>::measure(const Job& job, const PredictionUnit& unit) {
  const Plane<Pixel> out{predicted_, 1 << job.log2_unit_size};
  predictor_.predict_luma(state_.slice(), job.block, unit.motion, out);
  return {unit, state_.satd_cost(job.block, out)};
}

template <typename Pixel>
void MotionSearch<Pixel>::refine_given_other(const Block& block, int list,
                                             std::array<Found, 2>& pair) {
  MatchTarget<Pixel> goal = target(block, list, pair[list]);
  BlockMatcher<Pixel> other(state_.kernels, target(block, 1 - list, pair[1 - list]));
  const Plane<Pixel> wanted{reflected_, block.width <= 16 ? 16 : 64};
  state_.kernels.distortion.reflect[width_class(block.width)](
      wanted, goal.source, other.predict(pair[1 - list].vector), block.height, goal.bit_depth);
  goal.source = wanted;
  goal.bit_cost *= 2;  // Only half of this error reaches the picture.
  BlockMatcher<Pixel> matcher(state_.kernels, goal);
  const int effort = state_.effort().fraction_effort;
  matcher.begin_at(pair[list].vector, wants_satd(block, effort));
  for (const Vector predictor : goal.predictors) matcher.try_fraction(predictor);
  if (effort >= 3) matcher.refine(2, 2);
  matcher.refine(1, 2);
  pair[list].vector = matcher.best();
}

template <typename Pixel>
Estimate MotionSearch<Pixel>::search_both(const Job& job, const Results& results) {
  const ReferenceLists& lists = state_.slice().lists;
  std::array<Found, 2> pair{std::ranges::min(results[0], {}, &Found::cost), Found()};
  for (const Found& found : results[1]) {
    const bool is_other_picture =
        lists.at(1, found.reference).picture != lists.at(0, pair[0].reference).picture;
    if (is_other_picture && found.cost < pair[1].cost) pair[1] = found;
  }
  if (pair[0].cost == kImpossible || pair[1].cost == kImpossible) return {};

  const auto measure_pair = [&] {
    Estimate estimate = measure(job, unit_of(pair.data(), &pair[1]));
    estimate.cost += bits_of(job, estimate.unit);
    return estimate;
  };
  Estimate best = measure_pair();
  if (best.cost > kRefineBothMargin * std::min(pair[0].cost, pair[1].cost) + kRefineBothSlackBits)
    return best;
  int list = pair[1].cost > pair[0].cost;
  for (int round = 0; round < state_.effort().bi_rounds; ++round, list = 1 - list) {
    const Vector before = pair[list].vector;
    refine_given_other(job.block, list, pair);
    if (pair[list].vector == before) {
      if (round > 0) break;
      continue;
    }
    const Estimate refined = measure_pair();
    if (refined.cost >= best.cost) break;
    best = refined;
  }
  return best;
}

template <typename Pixel>
Estimate MotionSearch<Pixel>::search(const CodingBlock& unit, int part, const Motion& hint) {
  Job job{unit.part(part), unit.log2_size, unit.partition != Partition::whole, hint};
  Results results;
  Estimate best;
  const SliceParameters& header = *state_.slice().header;
  for (int list = 0; list < header.list_count(); ++list) {
    search_list(job, list, results);
    for (const Found& found : results[list]) {
      if (found.cost >= best.cost) continue;
      best = {unit_of(list, found), found.cost};
    }
  }
  if (!job.is_part) whole_units_[unit.log2_size - 3] = results;
  // Parts of 8x4 and 4x8 cannot be bi-predicted.
  if (header.is_b() && job.block.width + job.block.height > 12) {
    if (const Estimate both = search_both(job, results); both.cost < best.cost) best = both;
  }
  return best;
}

template class MotionSearch<uint8_t>;
template class MotionSearch<uint16_t>;

}  // namespace tesela
