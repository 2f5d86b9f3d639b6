#include "coding/intra_prediction.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace tesela {
namespace {

/// A bit for each mode that predicts from the smoothed edge, by log2(size) - 2 (H.265 8.4.4.2.3).
constexpr auto kSmoothedModes = [] {
  constexpr int kThresholds[4] = {10, 7, 1, 0};
  const auto distance = [](int a, int b) { return a > b ? a - b : b - a; };
  std::array<uint64_t, 4> masks{};
  for (int size = 0; size < 4; ++size) {
    for (int mode = 0; mode < kIntraModes; ++mode) {
      const int slant = std::min(distance(mode, kHorizontalMode), distance(mode, kVerticalMode));
      if (mode != kDcMode && slant > kThresholds[size]) masks[size] |= uint64_t{1} << mode;
    }
  }
  return masks;
}();

/// Edges are copied and filled in whole steps, for which IntraEdge has room at both ends.
constexpr int kStep = 16;

/// How far down the left side a mode reads, smoothing included: a multiple of 4.
int left_samples_needed(int mode, int size) {
  // The choice of strong smoothing depends on the whole edge.
  if (size == 32 || mode < kHorizontalMode) return mode == kDcMode ? size : 2 * size;
  return mode > kVerticalMode ? 4 : size + (size > 4 ? 4 : 0);
}

}  // namespace

template <typename Pixel>
void IntraPredictor<Pixel>::configure(const Sps& sps, const Pps& pps) {
  format_ = sps.format;
  constrained_ = pps.constrained_intra_prediction;
  strong_smoothing_ = sps.strong_intra_smoothing;
  implicit_rdpcm_ = sps.range.implicit_rdpcm;
  for (int plane = 0; plane < 3; ++plane) {
    smooths_plane_[plane] = !sps.range.intra_smoothing_disabled &&
                            (plane == 0 || format_.chroma == ChromaFormat::yuv444);
  }
}

template <typename Pixel>
void IntraPredictor<Pixel>::gather(const Neighbourhood& around, Plane<const Pixel> samples,
                                   const PlaneBlock& block, int only_mode) {
  log2_size_ = block.log2_size;
  bit_depth_ = format_.depth(block.plane);
  is_luma_ = block.plane == 0;
  filters_boundary_ = is_luma_ && block.log2_size < 5;
  smoothed_modes_ = smooths_plane_[block.plane] ? kSmoothedModes[block.log2_size - 2] : 0;
  has_smoothed_ = false;

  const int size = 1 << block.log2_size;
  const int shift_x = format_.shift_x(block.plane);
  const int shift_y = format_.shift_y(block.plane);
  const int x = block.x << shift_x;
  const int y = block.y << shift_y;
  Reach reach{around.has_left(x) ? size : 0, around.has_above(y) ? size : 0,
              around.has_above_left(x, y)};
  if (around.has_below_left(x, y, size << shift_y)) {
    reach.left = std::min(2 * size, (format_.height - y) >> shift_y);
  }
  const bool has_above_right = around.has_above_right(x, y, size << shift_x);
  if (has_above_right) reach.above = std::min(2 * size, (format_.width - x) >> shift_x);

  // A slice may start right above the block's right neighbour.
  const bool has_gap = has_above_right && !around.has_above(y);
  if (constrained_ || has_gap) [[unlikely]] {
    return gather_with_gaps(around, samples, block, reach);
  }
  gather_runs(samples.at(block.x, block.y), reach, left_samples_needed(only_mode, size));
}

/// For an edge whose sides each have one run of samples that starts at the corner.
template <typename Pixel>
[[gnu::always_inline]] inline void IntraPredictor<Pixel>::gather_runs(Plane<const Pixel> origin,
                                                                      Reach reach,
                                                                      int left_needed) {
  const int length = 2 << log2_size_;
  Pixel* corner = edge_.corner();
  if (reach.corner) [[likely]] {
    *corner = origin(-1, -1);
  } else if (reach.left > 0) {
    *corner = origin(-1, 0);
  } else {
    *corner = reach.above > 0 ? origin(0, -1) : static_cast<Pixel>(1 << (bit_depth_ - 1));
  }

  const Pixel* above = origin.row(-1);
  for (int i = 0; i < reach.above; i += kStep) {
    std::memcpy(corner + 1 + i, above + i, kStep * sizeof(Pixel));
  }
  const Pixel last_above = reach.above > 0 ? above[reach.above - 1] : *corner;
  for (int i = reach.above; i < length; i += kStep) std::fill_n(corner + 1 + i, kStep, last_above);

  const int left_count = std::min(reach.left, left_needed);
  for (int i = 0; i < left_count; i += 4) {
    const Plane<const Pixel> side = origin.at(-1, i);
    const Pixel four[4] = {side(0, 3), side(0, 2), side(0, 1), side(0, 0)};
    std::memcpy(corner - 4 - i, four, sizeof(four));
  }
  const Pixel last_left = corner[-left_count];
  for (int i = left_count; i < left_needed; i += kStep) {
    std::fill_n(corner - kStep - i, kStep, last_left);
  }
}

/// The general substitution of H.265 8.4.4.2.2.
template <typename Pixel>
void IntraPredictor<Pixel>::gather_with_gaps(const Neighbourhood& around,
                                             Plane<const Pixel> samples, const PlaneBlock& block,
                                             Reach reach) {
  const int size = 1 << log2_size_;
  const int shift_x = format_.shift_x(block.plane);
  const int shift_y = format_.shift_y(block.plane);
  const bool has_above = around.has_above(block.y << shift_y);
  const auto is_in_reach = [&](int index) {
    if (index <= 0) return index == 0 ? reach.corner : -index <= reach.left;
    return index <= reach.above && (has_above || index > size);
  };

  Pixel* corner = edge_.corner();
  bool has_any = false;
  for (int index = -2 * size; index <= 2 * size; ++index) {
    const int x = block.x - 1 + std::max(index, 0);
    const int y = block.y - 1 + std::max(-index, 0);
    if (is_in_reach(index) &&
        (!constrained_ || around.map().unit(x << shift_x, y << shift_y).is_intra())) {
      corner[index] = samples(x, y);
      if (!has_any) std::fill(corner - 2 * size, corner + index, corner[index]);
      has_any = true;
    } else {
      corner[index] = has_any ? corner[index - 1] : static_cast<Pixel>(1 << (bit_depth_ - 1));
    }
  }
}

template <typename Pixel>
void IntraPredictor<Pixel>::smooth() {
  has_smoothed_ = true;
  const Pixel* corner = edge_.corner();
  const auto is_straight = [&](int middle) {
    return std::abs(corner[0] + corner[2 * middle] - 2 * corner[middle]) < 1 << (bit_depth_ - 5);
  };
  if (log2_size_ == 5 && is_luma_ && strong_smoothing_ && is_straight(32) && is_straight(-32)) {
    kernels_.smooth_strongly(smoothed_, edge_);
  } else {
    kernels_.smooth[log2_size_ - 2](smoothed_, edge_);
  }
}

template class IntraPredictor<uint8_t>;
template class IntraPredictor<uint16_t>;

}  // namespace tesela
