#pragma once

#include "coding/inter_prediction.h"
#include "encoder/block_matcher.h"
#include "encoder/search/search_state.h"

namespace tesela {

/// A prediction unit, with the bits of its syntax and the SATD cost of its luma.
struct Estimate {
  PredictionUnit unit;
  float cost = kImpossible;
};

/// Finds the vectors and references of one prediction block.
template <typename Pixel>
class MotionSearch {
 public:
  MotionSearch(SearchState<Pixel>& state, InterPredictor<Pixel>& predictor)
      : state_(state), predictor_(predictor) {}

  void begin_ctu() { whole_units_ = {}; }

  /// `hint` is a motion that fits the block fairly well. A part of a unit searches only the
  /// references that suited the whole unit, which must have been searched before.
  Estimate search(const CodingBlock& unit, int part, const Motion& hint);

  /// Whether `motion` reads only rows of its references that are finished.
  bool is_within_reach(const Block& block, const Motion& motion) const {
    const int lowest = std::max(motion.vector[0].y, motion.vector[1].y) >> 2;
    return block.y + block.height + lowest + VectorRange::kGuard <= state_.reach;
  }

 private:
  static constexpr int kMaxSearched = 8;

  /// The result for one reference of one list.
  struct Found {
    int8_t reference = -1;
    Vector vector;
    std::array<Vector, 2> predictors;
    float error = kImpossible;  ///< In bits, as is `cost`, which includes it.
    float cost = kImpossible;
  };
  using Results = std::array<std::array<Found, kMaxSearched>, 2>;

  struct Job {
    Block block;
    int log2_unit_size;
    bool is_part;
    Motion hint;
    uint32_t best_whole_cost = UINT32_MAX;
  };

  MatchTarget<Pixel> target(const Block& block, int list, const Found& found);
  Vector lookahead_vector(const Block& block, int distance) const;
  Plane<const Pixel> unweighted(const MatchTarget<Pixel>& goal, int list, int reference);
  void search_whole_samples(const Job& job, int list, const Found& found,
                            BlockMatcher<Pixel>& matcher) const;
  void search_reference(Job& job, int list, Found& found);
  void search_list(Job& job, int list, Results& results);
  Estimate search_both(const Job& job, const Results& results);
  void refine_given_other(const Block& block, int list, std::array<Found, 2>& pair);
  PredictionUnit unit_of(const Found* first, const Found* second) const;
  PredictionUnit unit_of(int list, const Found& only) const {
    return unit_of(list == 0 ? &only : nullptr, list == 1 ? &only : nullptr);
  }
  float bits_of(const Job& job, const PredictionUnit& unit);
  Estimate measure(const Job& job, const PredictionUnit& unit);

  SearchState<Pixel>& state_;
  InterPredictor<Pixel>& predictor_;
  alignas(64) Pixel predicted_[64 * 64];
  alignas(64) Pixel reflected_[64 * 64];
  alignas(64) Pixel unweighted_[64 * 64];
  /// Of the last unit of each size, from 8 up: starting points for its parts and children.
  std::array<Results, 5> whole_units_;
};

}  // namespace tesela
