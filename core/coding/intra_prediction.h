#pragma once

#include <cstdint>

#include "base/picture.h"
#include "base/transform_shape.h"
#include "coding/neighbours.h"
#include "dsp/intra.h"
#include "syntax/pps.h"
#include "syntax/sps.h"

namespace tesela {

/// A square of one plane, in that plane's samples.
struct PlaneBlock {
  int plane = 0;
  int x = 0;
  int y = 0;
  int log2_size = 2;
  TransformShape shape = TransformShape::square;  ///< Inter luma may be a folded rectangle.
};

/// Intra prediction (H.265 8.4.4.2): gather the edge of a block once, then predict any of its
/// modes.
template <typename Pixel>
class IntraPredictor {
 public:
  static constexpr int kAnyMode = -1;

  /// The kernels must outlive it.
  explicit IntraPredictor(const IntraKernels<Pixel>& kernels) : kernels_(kernels) {}

  /// Must precede the rest.
  void configure(const Sps& sps, const Pps& pps);

  /// `samples` is the whole plane of the picture, before its loop filters. Naming the only mode
  /// that will be predicted saves work.
  void gather(const Neighbourhood& around, Plane<const Pixel> samples, const PlaneBlock& block,
              int only_mode = kAnyMode);

  /// The origin of `out` is the block's first sample. `is_lossless` is cu_transquant_bypass_flag.
  void predict(Plane<Pixel> out, int mode, bool is_lossless = false) {
    const bool smooths = ((smoothed_modes_ >> mode) & 1) != 0;
    if (smooths && !has_smoothed_) smooth();
    const bool filters_boundary =
        filters_boundary_ && !(is_lossless && implicit_rdpcm_ && mode != kDcMode);
    kernels_.predict[log2_size_ - 2](out, smooths ? smoothed_ : edge_, mode, filters_boundary,
                                     bit_depth_);
  }

 private:
  /// How many samples of each side exist, counted from the corner.
  struct Reach {
    int left;
    int above;
    bool corner;
  };

  void gather_runs(Plane<const Pixel> origin, Reach reach, int left_needed);
  void gather_with_gaps(const Neighbourhood& around, Plane<const Pixel> samples,
                        const PlaneBlock& block, Reach reach);
  void smooth();

  IntraEdge<Pixel> edge_{};
  IntraEdge<Pixel> smoothed_{};
  const IntraKernels<Pixel>& kernels_;

  PictureFormat format_;
  bool constrained_ = false;
  bool strong_smoothing_ = false;
  bool implicit_rdpcm_ = false;
  bool smooths_plane_[3] = {};

  // Of the gathered block.
  uint64_t smoothed_modes_ = 0;
  int log2_size_ = 2;
  int bit_depth_ = 8;
  bool is_luma_ = true;
  bool filters_boundary_ = false;
  bool has_smoothed_ = false;
};

extern template class IntraPredictor<uint8_t>;
extern template class IntraPredictor<uint16_t>;

}  // namespace tesela
