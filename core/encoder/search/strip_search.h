#pragma once

#include <array>

#include "coding/motion_candidates.h"
#include "coding/strip_prediction.h"
#include "encoder/search/motion_search.h"

namespace tesela {

class StripGains;

/// Finds the strips that best improve a prediction of the unit in hand.
template <typename Pixel>
class StripSearch {
 public:
  struct Result {
    Strips strips;  ///< None, if none pays.
    float luma_error = 0;
  };

  StripSearch(SearchState<Pixel>& state, InterPredictor<Pixel>& inter,
              const MotionSearch<Pixel>& motion)
      : state_(state), inter_(inter), motion_(motion), predictor_(state.kernels.strip, inter) {}

  void begin_unit(const CodingBlock& block);
  /// Saves predicting the unit with `motion` again. `luma` must last until the next unit.
  void remember(const Motion& motion, Plane<const Pixel> luma) {
    known_[known_count_++] = {motion, luma};
  }

  /// No strips, for a unit of one part.
  Strips none_for(const Motion& own) const { return is_on_ ? no_strips(motions_, own) : Strips{}; }

  /// `luma` is the prediction with the `own` motion, and has `error`. `out` gets that with strips.
  /// They are of no use unless they leave less than `limit`, with their bits.
  Result search(const Motion& own, Plane<const Pixel> luma, float error, float limit,
                bool is_skipped, Plane<Pixel> out);
  void add_chroma(const Strips& strips, Plane<Pixel> cb, Plane<Pixel> cr) {
    predictor_.add_chroma(state_.slice(), block_, strips, motions_, cb, cr);
  }

 private:
  struct Known {
    Motion motion;
    Plane<const Pixel> luma;
  };

  /// A strip, and the bits that the error it removes is worth: all of them, and less its own.
  struct Rated {
    Strip strip;
    float gain = -kImpossible;
    float saving = -kImpossible;
  };

  /// Strips, with what they cost beyond none, and what they are expected to save.
  struct Entry {
    Strips strips;
    float bits = 0;
    float saving = 0;
  };
  using Entries = std::array<Entry, 4>;

  struct SideResult {
    Rated best;
    Rated plain;
  };

  StripScale scale() const { return {block_.log2_size, state_.sps().log2_strip_step}; }
  float bits_of(const Strips& strips, bool is_skipped);
  Plane<const Pixel> predict_side(int side);
  void rate(Strip strip, float removed_error, Rated& best);
  void try_slants(const StripGains& gains, StripBlend blend, Rated& best);
  void try_steps(const StripGains& gains, StripBlend blend, int low, int high, Rated& best);
  SideResult search_side(int side, Plane<const Pixel> luma);
  Entries shortlist(const Strips& none, Plane<const Pixel> luma, bool is_skipped);

  SearchState<Pixel>& state_;
  InterPredictor<Pixel>& inter_;
  const MotionSearch<Pixel>& motion_;
  StripPredictor<Pixel> predictor_;

  CodingBlock block_;
  bool is_on_ = false;
  StripMotions motions_;
  std::array<Known, kMaxMergeCandidates> known_;
  int known_count_ = 0;
  std::array<bool, 2> is_predicted_{};
  /// The unit's luma with each neighbour's motion; null if that is out of reach.
  std::array<Plane<const Pixel>, 2> neighbours_;
  alignas(64) Pixel predicted_[2][64 * 64];
  alignas(64) Pixel mixed_[64 * 64];
};

}  // namespace tesela
