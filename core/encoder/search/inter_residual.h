#pragma once

#include "encoder/search/block_coder.h"

namespace tesela {

/// Finds the transform tree of an inter unit: luma decides its shape, and chroma follows.
template <typename Pixel>
class InterResidual {
 public:
  using Planes = std::array<Plane<const Pixel>, 3>;

  InterResidual(SearchState<Pixel>& state, BlockCoder<Pixel>& coder)
      : state_(state), coder_(coder) {}

  /// Fills the empty trees of `trial`. Returns the cost of its luma levels and error.
  float code_luma(Candidate& trial, Plane<const Pixel> prediction);
  /// Completes the tree. Returns the cost of the chroma levels and error.
  float code_chroma(Candidate& trial, const Planes& prediction);

  /// Writes the unit into the reconstructed picture.
  void reconstruct(const Choice<Pixel>& choice);

 private:
  struct Cost {
    float blocks;
    float flags;

    float total() const { return blocks + flags; }
  };

  Cost luma_tree(Candidate& trial, Plane<const Pixel> prediction, TransformNode node);
  Cost luma_leaf(Candidate& trial, Plane<const Pixel> prediction, TransformNode& node);
  TransformShape likely_rectangles(const CodingBlock& unit, Plane<const Pixel> prediction,
                                   const TransformNode& node) const;
  Cost try_rectangles(Candidate& trial, Plane<const Pixel> prediction, size_t index,
                      float split_bits, Cost best);
  float chroma_tree(Candidate& trial, const Planes& prediction, size_t& next);

  SearchState<Pixel>& state_;
  BlockCoder<Pixel>& coder_;
};

}  // namespace tesela
