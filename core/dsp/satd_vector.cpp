#include <algorithm>
#include <bit>
#include <cstdint>

#include "dsp/distortion_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/satd_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/sample_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

// Everything stays in 16-bit lanes. The last stage of butterflies is never done, because
// |a + b| + |a - b| = 2 max(|a|, |b|): all sums here are half the true ones. Five stages fit for
// samples of up to 10 bits. For deeper ones, the fourth and fifth saturate, which shows in the
// peak.

/// Above any true sum, and small enough that two can be added.
constexpr uint32_t kOverflow = 1U << 30;

template <class V>
HWY_INLINE void butterfly(V& first, V& second) {
  const V sum = hn::SaturatedAdd(first, second);
  second = hn::SaturatedSub(first, second);
  first = sum;
}

/// The plain form runs on more ports of some processors.
template <class V>
HWY_INLINE void small_butterfly(V& first, V& second) {
  const V sum = hn::Add(first, second);
  second = hn::Sub(first, second);
  first = sum;
}

/// Up to three stages, between whole vectors.
template <class V, int kCount>
HWY_INLINE void transform_across(V (&vectors)[kCount]) {
  constexpr int kStages = std::countr_zero(unsigned{kCount});
#pragma GCC unroll 3
  for (int stage = 0; stage < kStages; ++stage) {
#pragma GCC unroll 8
    for (int i = 0; i < kCount; ++i) {
      if ((i >> stage & 1) == 0) small_butterfly(vectors[i], vectors[i + (1 << stage)]);
    }
  }
}

/// Rotates the bits of a value's place, so that the top bit of its lane within a block becomes
/// the choice of vector. Three such steps bring each distance within a block to a butterfly.
template <class V>
HWY_INLINE void rotate_places(V& first, V& second) {
  const hn::DFromV<V> d;
  const V lower = hn::InterleaveLower(d, first, second);
  second = hn::InterleaveUpper(d, first, second);
  first = lower;
}

/// Transforms runs of `kRun` lanes (4 or 8) in two vectors, to half the magnitudes of the results.
template <int kRun, class V>
HWY_INLINE auto transform_runs(V first, V second) {
  const hn::RebindToUnsigned<hn::DFromV<V>> magnitudes;
  rotate_places(first, second);
  if constexpr (kRun == 8) butterfly(first, second);
  rotate_places(first, second);
  butterfly(first, second);
  rotate_places(first, second);
  return hn::Max(hn::BitCast(magnitudes, hn::Abs(first)), hn::BitCast(magnitudes, hn::Abs(second)));
}

/// Sums transforms in the lanes of `D`.
template <typename Pixel, class D>
class HalfSum {
 public:
  HWY_INLINE HalfSum() : sums_(hn::Zero(Sums())), peak_(hn::Zero(Magnitudes())) {}

  /// Finishes the transforms of vectors that lack only the stages within runs of `kRun` lanes.
  template <int kRun, int kCount>
  HWY_INLINE void add(const hn::Vec<D> (&vectors)[kCount]) {
    auto magnitudes = hn::Zero(Magnitudes());
#pragma GCC unroll 4
    for (int i = 0; i < kCount; i += 2) {
      const auto next = transform_runs<kRun>(vectors[i], vectors[i + 1]);
      if constexpr (sizeof(Pixel) == 1) {
        magnitudes = hn::Add(magnitudes, next);
      } else {
        peak_ = hn::Max(peak_, next);
        widen_and_add(next);
      }
    }
    if constexpr (sizeof(Pixel) == 1) widen_and_add(magnitudes);
  }

  /// kOverflow if a lane saturated, which 4x4 tiles never do.
  HWY_INLINE uint32_t total() const {
    if constexpr (sizeof(Pixel) > 1) {
      const auto saturated = hn::BitCast(D(), hn::Add(peak_, hn::Set(Magnitudes(), 1)));
      if (HWY_UNLIKELY(!hn::AllFalse(D(), hn::Lt(saturated, hn::Zero(D()))))) return kOverflow;
    }
    return add_lanes(Sums(), sums_);
  }

 private:
  using Magnitudes = hn::RebindToUnsigned<D>;
  using Sums = hn::RepartitionToWide<D>;

  HWY_INLINE void widen_and_add(hn::Vec<Magnitudes> magnitudes) {
    sums_ = multiply_add_pairs(Sums(), hn::BitCast(D(), magnitudes), hn::Set(D(), 1), sums_);
  }

  hn::Vec<Sums> sums_;
  hn::Vec<Magnitudes> peak_;
};

/// One row of differences after the stage between neighbours: sums, then differences.
template <class D>
HWY_INLINE hn::Vec<D> load_first_stage(D d, const uint8_t* first, const uint8_t* second) {
  const hn::Repartition<uint8_t, D> bytes;
  const hn::Half<D> half;
  const auto signs = hn::BitCast(hn::Repartition<int8_t, D>(),
                                 hn::Combine(d, hn::Set(half, -0x00FF), hn::Set(half, 0x0101)));
  return hn::Sub(multiply_add_bytes(d, repeat_bytes<kLanesOf<D>>(bytes, first), signs),
                 multiply_add_bytes(d, repeat_bytes<kLanesOf<D>>(bytes, second), signs));
}

/// Adds the tiles of `kTile` squared that fill `kTile` vectors, side by side and then downwards,
/// and moves the views past them.
template <int kTile, int kWidth, typename Pixel, class D>
HWY_INLINE void add_tiles(HalfSum<Pixel, D>& sum, Plane<const Pixel>& first,
                          Plane<const Pixel>& second) {
  // On x86, widening bytes by a multiply-add does one stage for free.
  constexpr bool kFreeStage =
      HWY_ARCH_X86 && sizeof(Pixel) == 1 && kTile == 8 && kLanesOf<D> <= kWidth;
  hn::Vec<D> rows[kTile];
#pragma GCC unroll 8
  for (int y = 0; y < kTile; ++y) {
    if constexpr (kFreeStage) {
      rows[y] = load_first_stage(D(), first.row(y % 2), second.row(y % 2));
    } else {
      rows[y] = load_difference<kWidth>(D(), first.at(0, y % 2), second.at(0, y % 2), kTile);
    }
    if (y % 2 == 0) continue;
    advance(first, 2);
    advance(second, 2);
  }
  advance(first, kTile * (kRowsPerVector<kWidth, D> - 1));
  advance(second, kTile * (kRowsPerVector<kWidth, D> - 1));
  transform_across(rows);
  sum.template add<kFreeStage ? 4 : kTile>(rows);
}

/// A strip whose height is a multiple of that of the tiles in a vector.
template <int kTile, int kWidth, class D, typename Pixel>
HWY_INLINE uint32_t sum_tiles(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  HalfSum<Pixel, D> sum;
#pragma GCC unroll 1
  for (int x = 0; x < kWidth; x += kLanesOf<D>) {
    Plane<const Pixel> first_column = first.at(x, 0);
    Plane<const Pixel> second_column = second.at(x, 0);
    int rows_left = height;
    do {
      add_tiles<kTile, kWidth>(sum, first_column, second_column);
      rows_left -= kTile * kRowsPerVector<kWidth, D>;
    } while (rows_left > 0);
  }
  return sum.total();
}

/// A strip one tile wide, with rows y and y + kTile / 2 sharing a vector.
template <int kTile, typename Pixel>
HWY_INLINE uint32_t sum_folded_tiles(Plane<const Pixel> first, Plane<const Pixel> second,
                                     int height) {
  using D = hn::CappedTag<int16_t, 2 * kTile>;
  const D d;
  HalfSum<Pixel, D> sum;
  do {
    hn::Vec<D> rows[kTile / 2];
#pragma GCC unroll 4
    for (int i = 0; i < kTile / 2; ++i) {
      rows[i] = load_difference<kTile>(d, first, second, kTile / 2);
      advance(first, 1);
      advance(second, 1);
    }
    advance(first, kTile / 2);
    advance(second, kTile / 2);
    transform_across(rows);
    if constexpr (kTile == 8) {
#pragma GCC unroll 2
      for (int i = 0; i < 4; i += 2) {
        const auto upper_rows = hn::ConcatLowerLower(d, rows[i + 1], rows[i]);
        rows[i + 1] = hn::ConcatUpperUpper(d, rows[i + 1], rows[i]);
        rows[i] = upper_rows;
        small_butterfly(rows[i], rows[i + 1]);
      }
    }
    sum.template add<8>(rows);
    height -= kTile;
  } while (height > 0);
  return sum.total();
}

template <int kTile, int kWidth, typename Pixel>
HWY_INLINE uint32_t half_sum(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  constexpr int kLeft = std::bit_floor(unsigned{kWidth});
  constexpr int kWidest = kLanesOf<hn::ScalableTag<int16_t>>;
  if constexpr (kLeft < kWidth) {
    return half_sum<kTile, kLeft>(first, second, height) +
           half_sum<kTile, kWidth - kLeft>(first.at(kLeft, 0), second.at(kLeft, 0), height);
  } else if constexpr (kWidth == kTile && kWidest >= 2 * kTile) {
    return sum_folded_tiles<kTile>(first, second, height);
  } else {
    if constexpr (kTile == 8 && kWidest == 2 * kWidth) {
      if (height % 16 == 0)
        return sum_tiles<kTile, kWidth, hn::ScalableTag<int16_t>>(first, second, height);
    }
    return sum_tiles<kTile, kWidth, hn::CappedTag<int16_t, kWidth>>(first, second, height);
  }
}

template <int kTile, int kWidth, typename Pixel>
HWY_INLINE uint32_t satd_of_tiles(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  const uint32_t sum = half_sum<kTile, kWidth>(first, second, height);
  if constexpr (kTile == 8 && sizeof(Pixel) > 1) {
    if (HWY_UNLIKELY(sum >= kOverflow)) return scalar_satd(first, second, kWidth, height);
  }
  return kTile == 8 ? (sum + 1) / 2 : sum;
}

/// Out of line, so that a single tile does not pay for the registers that loops need.
template <int kTile, int kWidth, typename Pixel>
HWY_NOINLINE uint32_t satd_of_strip(Plane<const Pixel> first, Plane<const Pixel> second,
                                    int height) {
  return satd_of_tiles<kTile, kWidth>(first, second, height);
}

template <typename Pixel, int kWidth>
uint32_t satd(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  if constexpr (kWidth <= 8) {
    if (HWY_LIKELY(height == kWidth)) return satd_of_tiles<kWidth, kWidth>(first, second, kWidth);
  }
  if constexpr (kWidth % 8 == 0) {
    if (HWY_LIKELY(height % 8 == 0)) return satd_of_strip<8, kWidth>(first, second, height);
  }
  return satd_of_strip<4, kWidth>(first, second, height);
}

template <int... kWidths, typename Pixel>
void install_widths(DistortionKernels<Pixel>& kernels) {
  ((kernels.satd[width_class(kWidths)] = satd<Pixel, kWidths>), ...);
}

template <typename Pixel>
void install(DistortionKernels<Pixel>& kernels) {
  install_widths<4, 8, 12, 16, 24, 32, 48, 64>(kernels);
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_satd(DistortionKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_satd(DistortionKernels<uint8_t>&, InstructionSet);
template void install_vector_satd(DistortionKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
