#pragma once

#include <cstdint>

#include "base/picture.h"
#include "coding/inter_prediction.h"
#include "coding/intra_prediction.h"
#include "decoder/commands.h"
#include "decoder/received_sets.h"
#include "dsp/kernels.h"

namespace tesela {

/// Carries out the commands of a row of CTUs. It keeps nothing between rows but scratch memory, so
/// there is one for each thread.
template <typename Pixel>
class RowReconstructor {
 public:
  explicit RowReconstructor(InstructionSet set)
      : kernels_(set),
        inter_(kernels_.inter),
        strips_(kernels_.strip, inter_),
        intra_(kernels_.intra) {}

  void reconstruct(const ActiveSets& sets, const RowCommands& commands, Picture& picture);

 private:
  static constexpr int kLargestBlock = 32 * 32;

  void predict(const SliceContext& slice, const InterCommand& command);
  void add_strips(const SliceContext& slice, const StripCommand& command);
  void rebuild(const Neighbourhood& around, const BlockCommand& block,
               const Coefficient* coefficients);
  void add_uncommon_residual(Plane<Pixel> samples, const BlockCommand& block);
  void add_vectors(Plane<Pixel> samples, const BlockCommand& block);

  Kernels<Pixel> kernels_;
  InterPredictor<Pixel> inter_;
  StripPredictor<Pixel> strips_;
  IntraPredictor<Pixel> intra_;
  vector_forms::CodebookCache codebooks_;
  const VectorCommand* next_vectors_ = nullptr;
  PictureFormat format_;
  Plane<Pixel> planes_[3];
  alignas(64) int16_t coefficients_[kLargestBlock]{};  ///< All zero between blocks.
  alignas(64) int16_t residuals_[2][kLargestBlock]{};  ///< For luma and chroma.
};

extern template class RowReconstructor<uint8_t>;
extern template class RowReconstructor<uint16_t>;

}  // namespace tesela
