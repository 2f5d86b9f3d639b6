#pragma once

#include "coding/intra_prediction.h"
#include "encoder/search/block_coder.h"

namespace tesela {

/// Finds the intra modes of a unit. It may leave anything in the unit's part of the picture and
/// map.
template <typename Pixel>
class IntraSearch {
 public:
  IntraSearch(SearchState<Pixel>& state, BlockCoder<Pixel>& coder)
      : state_(state), coder_(coder), predictor_(state.kernels.intra) {}

  void begin_ctu() { predictor_.configure(state_.sps(), *state_.slice().pps); }

  /// Offers the best mode to `best`, unless its quick estimate already exceeds `estimate_limit`.
  /// Returns that estimate.
  float try_whole(const CodingBlock& block, float estimate_limit, Choice<Pixel>& best);
  /// Offers four parts of 4x4.
  void try_quarters(CodingBlock block, Choice<Pixel>& best);

  /// Writes the unit into the reconstructed picture.
  void reconstruct(const Candidate& choice);

 private:
  /// The modes that were estimated, cheapest first.
  struct Ranking {
    struct Entry {
      float cost;
      uint8_t mode;
      uint8_t code;
    };
    static constexpr int kKept = 8;

    std::array<Entry, kKept> entries;
    int count = 0;
    uint64_t seen = 0;
    std::array<uint8_t, kProbableModes> probable;
    std::array<float, kProbableModes + 1> bits;  ///< By code; the last for all other modes.

    float bits_of(int code) const { return bits[std::min(code, kProbableModes)]; }
  };

  Ranking rank_modes(const PlaneBlock& block);
  void estimate(const PlaneBlock& block, int mode, Ranking& ranking);
  float code_luma(const PlaneBlock& block, const Ranking& ranking, TransformNode& node,
                  IntraUnit& part);
  int choose_chroma(const TransformNode& node, int luma_mode);
  float code_chroma(TransformNode& node, IntraUnit& part);
  void finish(float cost, Choice<Pixel>& best);
  void reconstruct_block(const PlaneBlock& block, int mode, const Residual& residual,
                         const TransformTrees& trees);
  Plane<Pixel> scratch(const PlaneBlock& block) { return {predicted_, 1 << block.log2_size}; }

  SearchState<Pixel>& state_;
  BlockCoder<Pixel>& coder_;
  alignas(64) Pixel predicted_[32 * 32];
  IntraPredictor<Pixel> predictor_;
  Candidate trial_;
};

}  // namespace tesela
