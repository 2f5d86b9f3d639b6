#pragma once

#include "coding/intra_prediction.h"
#include "encoder/search/level_chooser.h"
#include "encoder/search/search_state.h"
#include "encoder/search/vector_search.h"

namespace tesela {

/// The square of `plane` that belongs to a node; in 4:2:2, `square` picks the upper or lower one.
inline PlaneBlock plane_block(const PictureFormat& format, const CodingBlock& unit,
                              const TransformNode& node, int plane, int square = 0) {
  const int log2_size = node.log2_size - format.shift_x(plane);
  return {plane, (unit.x + node.x) >> format.shift_x(plane),
          ((unit.y + node.y) >> format.shift_y(plane)) + (square << log2_size), log2_size,
          plane == 0 ? node.shape : TransformShape::square};
}

constexpr int chroma_squares(const PictureFormat& format) {
  return format.chroma == ChromaFormat::yuv422 ? 2 : 1;
}

/// Codes and reconstructs single transform blocks.
template <typename Pixel>
class BlockCoder {
 public:
  explicit BlockCoder(SearchState<Pixel>& state)
      : state_(state), chooser_(state.kernels.quant), vectors_(state) {}

  void begin_ctu() { chooser_.learn(state_.contexts); }

  /// Chooses levels for the difference between the source and `prediction`, or none. Returns the
  /// cost of the levels and the remaining error. The coded-block flag, whose context is `flag`,
  /// enters the choice but not the cost. `residual.scan` must be set.
  float code(const PlaneBlock& block, Plane<const Pixel> prediction, bool is_intra, Context flag,
             Residual& residual, TransformTrees& trees);

  /// Adds the residual to the prediction that the reconstructed picture holds.
  void add_residual(const PlaneBlock& block, bool is_intra, const Residual& residual,
                    const TransformTrees& trees);

 private:
  float choose_levels(const PlaneBlock& block, bool is_intra, ScanOrder scan,
                      TransformTrees& trees);
  float try_transform_skip(const PlaneBlock& block, Plane<const Pixel> prediction, bool is_intra,
                           float transformed, Residual& residual, TransformTrees& trees);
  float try_vector_forms(const PlaneBlock& block, Plane<const Pixel> prediction, float error,
                         float change, Residual& residual, TransformTrees& trees);
  CoefficientExtent dequantise(const PlaneBlock& block, bool is_intra, const Residual& residual,
                               const TransformTrees& trees);

  SearchState<Pixel>& state_;
  LevelChooser chooser_;
  VectorSearch<Pixel> vectors_;
  alignas(64) int16_t coefficients_[32 * 32];
  alignas(64) int16_t dequantised_[32 * 32] = {};  ///< All zero between calls.
};

}  // namespace tesela
