#pragma once

#include "coding/intra_prediction.h"
#include "coding/vector_residual.h"
#include "encoder/search/search_state.h"

namespace tesela {

/// Codes and reconstructs square blocks in the vector forms of range-bounded coding.
template <typename Pixel>
class VectorSearch {
 public:
  explicit VectorSearch(SearchState<Pixel>& state) : state_(state) {}

  /// Returns the cost of the best form's bits and error, and gives it to `best` if that is below
  /// `limit`.
  float search(const PlaneBlock& block, Plane<const Pixel> prediction, float limit,
               VectorResidual& best);

  /// Replaces the prediction that the reconstructed picture holds.
  void reconstruct(const PlaneBlock& block, const VectorResidual& residual);

 private:
  vector_forms::VectorBlock<Pixel> describe(const PlaneBlock& block, Plane<const Pixel> prediction,
                                            bool is_limited) const;
  bool is_in_limited_range(const PlaneBlock& block) const;

  SearchState<Pixel>& state_;
  vector_forms::CodebookCache codebooks_;
  alignas(64) Pixel rebuilt_[1 << 2 * kLog2LargestVectorBlock];
};

}  // namespace tesela
