#pragma once

#include <cstdint>

#include "base/plane.h"
#include "coding/references.h"
#include "dsp/inter.h"
#include "syntax/motion.h"

namespace tesela {

/// Motion compensation (H.265 8.5.3.3). It holds scratch memory, so each thread needs its own.
/// Blocks are in luma samples; a destination's origin is the block's first sample. Vectors may
/// point anywhere: beyond Picture::margin(), edges are repeated on the fly.
template <typename Pixel>
class InterPredictor {
 public:
  /// The kernels must outlive it.
  explicit InterPredictor(const InterKernels<Pixel>& kernels) : kernels_(kernels) {}

  void predict_luma(const SliceContext& slice, const Block& block, const Motion& motion,
                    Plane<Pixel> out);
  void predict_chroma(const SliceContext& slice, const Block& block, const Motion& motion,
                      Plane<Pixel> cb, Plane<Pixel> cr);

 private:
  /// Room for a block of 64, and the reach of the longest filter.
  static constexpr int kPatchStride = 96;
  static constexpr int kPatchRows = 64 + 7;

  struct Source;

  template <bool kChroma>
  void predict(const SliceContext& slice, const Block& block, const Motion& motion,
               const Plane<Pixel>* outs);
  template <bool kChroma>
  void predict_weighted(const SliceContext& slice, const Block& block, const Motion& motion,
                        const Plane<Pixel>* outs);
  template <bool kChroma>
  Source locate(const Picture& picture, const Block& block, Vector vector) const;
  template <bool kChroma>
  Plane<const Pixel> fetch(const Source& source, int plane, int patch);

  const InterKernels<Pixel>& kernels_;
  alignas(64) int16_t intermediate_[2][kIntermediateStride * 64]{};
  /// Two rows before and after each patch are for the kernels to read past its ends.
  alignas(64) Pixel patches_[2][kPatchStride * (kPatchRows + 4)]{};
};

extern template class InterPredictor<uint8_t>;
extern template class InterPredictor<uint16_t>;

}  // namespace tesela
