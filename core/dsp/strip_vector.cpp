#include <algorithm>
#include <cstdint>

#include "dsp/strip.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/strip_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/sample_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

/// Walks down an overlay from column `x`, a vector at a time.
template <typename Pixel, int kWidth, class D>
class OverlayWalker {
 public:
  static constexpr int kRows = kRowsPerVector<kWidth, D>;

  HWY_INLINE OverlayWalker(const Overlay<Pixel>& overlay, int x)
      : samples_(overlay.samples.at(x, 0)),
        ramp_(first_ramp(overlay.share, x)),
        descent_(hn::Set(D(), static_cast<int16_t>(kRows * overlay.share.per_row))),
        shift_(overlay.share.shift) {}

  HWY_INLINE hn::Vec<D> share() const {
    return hn::Min(hn::Max(hn::ShiftRightSame(ramp_, shift_), hn::Zero(D())),
                   hn::Set(D(), kFullShare));
  }
  HWY_INLINE hn::Vec<D> minus(hn::Vec<D> own) const {
    return hn::Sub(load_sample_rows<kWidth>(D(), samples_.data, samples_.stride), own);
  }
  HWY_INLINE void descend() {
    advance(samples_, kRows);
    ramp_ = hn::Add(ramp_, descent_);
  }

 private:
  static HWY_INLINE hn::Vec<D> first_ramp(ShareRamp share, int x) {
    alignas(64) static constexpr int16_t kLanes[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                                       11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                                       22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    const D d;
    const auto lanes = hn::Load(d, kLanes);
    const auto columns = hn::And(lanes, hn::Set(d, kWidth - 1));
    const auto rows = hn::ShiftRight<floor_log2(kWidth)>(lanes);
    return hn::Add(hn::Set(d, static_cast<int16_t>(share.origin + x * share.per_column)),
                   hn::Add(hn::Mul(columns, hn::Set(d, share.per_column)),
                           hn::Mul(rows, hn::Set(d, share.per_row))));
  }

  Plane<const Pixel> samples_;
  hn::Vec<D> ramp_;
  hn::Vec<D> descent_;
  int shift_;
};

template <int kWidth>
using MixTag = hn::CappedTag<int16_t, 2 * kWidth>;

template <int kWidth, class D, typename Pixel>
HWY_INLINE void store_samples(D d, hn::Vec<D> values, Plane<Pixel> out) {
  store_rows<kWidth>(lanes_to_samples<Pixel>(d, values), hn::Rebind<Pixel, D>(), out.data,
                     out.stride);
}

template <typename Pixel, int kWidth>
void mix_one(Plane<Pixel> samples, const Overlay<Pixel>& overlay, int height) {
  using D = MixTag<kWidth>;
  const D d;
#pragma GCC unroll 1
  for (int x = 0; x < kWidth; x += kLanesOf<D>) {
    OverlayWalker<Pixel, kWidth, D> walker(overlay, x);
    Plane<Pixel> out = samples.at(x, 0);
    for (int y = 0; y < height; y += walker.kRows, advance(out, walker.kRows), walker.descend()) {
      const auto own = load_sample_rows<kWidth>(d, out.data, out.stride);
      // The product needs nine more bits, and neither factor has room for all of them.
      const auto change = hn::MulFixedPoint15(hn::ShiftLeft<1>(walker.minus(own)),
                                              hn::ShiftLeft<8>(walker.share()));
      store_samples<kWidth>(d, hn::Add(own, change), out);
    }
  }
}

template <typename Pixel, int kWidth>
void mix_two(Plane<Pixel> samples, const Overlay<Pixel>& first, const Overlay<Pixel>& second,
             int height) {
  using D = MixTag<kWidth>;
  const D d;
  const hn::RepartitionToWide<D> sums;
  const auto half = hn::Set(sums, 1 << (kCornerShift - 1));
  const auto twice_full = hn::Set(d, 2 * kFullShare);
#pragma GCC unroll 1
  for (int x = 0; x < kWidth; x += kLanesOf<D>) {
    OverlayWalker<Pixel, kWidth, D> a(first, x);
    OverlayWalker<Pixel, kWidth, D> b(second, x);
    Plane<Pixel> out = samples.at(x, 0);
    for (int y = 0; y < height; y += a.kRows, advance(out, a.kRows), a.descend(), b.descend()) {
      const auto own = load_sample_rows<kWidth>(d, out.data, out.stride);
      const auto to_a = a.minus(own);
      const auto to_b = b.minus(own);
      const auto weight_a = hn::Mul(a.share(), hn::Sub(twice_full, b.share()));
      const auto weight_b = hn::Mul(b.share(), hn::Sub(twice_full, a.share()));
      const auto low = multiply_add_pairs(sums, hn::InterleaveLower(d, to_a, to_b),
                                          hn::InterleaveLower(d, weight_a, weight_b), half);
      const auto high = multiply_add_pairs(sums, hn::InterleaveUpper(d, to_a, to_b),
                                           hn::InterleaveUpper(d, weight_a, weight_b), half);
      const auto change =
          pack_blocks(d, hn::ShiftRight<kCornerShift>(low), hn::ShiftRight<kCornerShift>(high));
      store_samples<kWidth>(d, hn::Add(own, change), out);
    }
  }
}

template <typename Pixel, int kSize>
void sum_columns(Plane<const Pixel> source, Plane<const Pixel> own, Plane<const Pixel> other,
                 LineSums& sums) {
  using D = hn::CappedTag<int32_t, kSize>;
  const D d;
  const hn::Repartition<int16_t, D> words;
  const auto low_words = hn::Set(d, 0xFFFF);
#pragma GCC unroll 1
  for (int x = 0; x < kSize; x += kLanesOf<D>) {
    hn::Vec<D> agreement[LineSums::kBands];
    hn::Vec<D> contrast[LineSums::kBands];
#pragma GCC unroll 4
    for (int band = 0; band < LineSums::kBands; ++band) {
      agreement[band] = contrast[band] = hn::Zero(d);
#pragma GCC unroll 1
      for (int y = band * kSize / 4; y < (band + 1) * kSize / 4; ++y) {
        const auto error = load_difference<kSize>(d, source.at(x, y), own.at(x, y));
        // With its upper half zero, a lane multiplies as a pair.
        const auto difference = hn::BitCast(
            words, hn::And(load_difference<kSize>(d, other.at(x, y), own.at(x, y)), low_words));
        agreement[band] =
            multiply_add_pairs(d, hn::BitCast(words, error), difference, agreement[band]);
        contrast[band] = multiply_add_pairs(d, difference, difference, contrast[band]);
      }
    }
    hn::StoreInterleaved4(agreement[0], agreement[1], agreement[2], agreement[3], d,
                          sums.agreement[x]);
    hn::StoreInterleaved4(contrast[0], contrast[1], contrast[2], contrast[3], d, sums.contrast[x]);
  }
}

/// Each lane gets the sums over a run of `kRun` samples, in raster order from sample `first`.
template <int kSize, int kRun, class D, typename Pixel>
HWY_INLINE void sum_runs(D d, const Plane<const Pixel> (&planes)[3], unsigned first,
                         hn::Vec<D>& agreement, hn::Vec<D>& contrast) {
  if constexpr (kRun == 2) {
    const hn::Repartition<int16_t, D> words;
    const auto x = static_cast<int>(first % kSize);
    const auto y = static_cast<int>(first / kSize);
    const auto error = load_difference<kSize>(words, planes[0].at(x, y), planes[1].at(x, y));
    const auto difference = load_difference<kSize>(words, planes[2].at(x, y), planes[1].at(x, y));
    agreement = multiply_add_pairs(d, error, difference);
    contrast = multiply_add_pairs(d, difference, difference);
  } else {
    hn::Vec<D> later_agreement;
    hn::Vec<D> later_contrast;
    sum_runs<kSize, kRun / 2>(d, planes, first, agreement, contrast);
    sum_runs<kSize, kRun / 2>(d, planes, first + kRun / 2 * kLanesOf<D>, later_agreement,
                              later_contrast);
    agreement = hn::Add(hn::ConcatEven(d, later_agreement, agreement),
                        hn::ConcatOdd(d, later_agreement, agreement));
    contrast = hn::Add(hn::ConcatEven(d, later_contrast, contrast),
                       hn::ConcatOdd(d, later_contrast, contrast));
  }
}

template <typename Pixel, int kSize>
void sum_rows(Plane<const Pixel> source, Plane<const Pixel> own, Plane<const Pixel> other,
              LineSums& sums) {
  using D = hn::CappedTag<int32_t, kSize>;
#pragma GCC unroll 1
  for (int y = 0; y < kSize; y += kLanesOf<D> / LineSums::kBands) {
    const Plane<const Pixel> planes[3] = {source.at(0, y), own.at(0, y), other.at(0, y)};
    hn::Vec<D> agreement;
    hn::Vec<D> contrast;
    sum_runs<kSize, kSize / LineSums::kBands>(D(), planes, 0, agreement, contrast);
    hn::Store(agreement, D(), sums.agreement[y]);
    hn::Store(contrast, D(), sums.contrast[y]);
  }
}

template <typename Pixel, int kSize = 64>
void install(StripKernels<Pixel>& kernels) {
  constexpr int kLog2 = floor_log2(kSize);
  kernels.mix_one[kLog2 - 2] = mix_one<Pixel, kSize>;
  kernels.mix_two[kLog2 - 2] = mix_two<Pixel, kSize>;
  if constexpr (kSize > 4) {
    kernels.sum_lines[0][kLog2 - 3] = sum_columns<Pixel, kSize>;
    kernels.sum_lines[1][kLog2 - 3] = sum_rows<Pixel, kSize>;
    install<Pixel, kSize / 2>(kernels);
  }
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_strips(StripKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_strips(StripKernels<uint8_t>&, InstructionSet);
template void install_vector_strips(StripKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
