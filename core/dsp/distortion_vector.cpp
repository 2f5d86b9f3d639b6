#include "dsp/distortion_vector.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/distortion_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/sample_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

/// Widths of 12, 24 and 48 are done as two strips whose widths are powers of two.
template <int kWidth>
constexpr int kLeftStrip = std::bit_floor(unsigned{kWidth});

/// Vectors of one row, or of as many as fill 32 bytes. Gathering more costs what it saves.
template <typename Lane, int kWidth>
using StripTag =
    hn::CappedTag<Lane, std::max(kWidth, std::min<int>(2 * kWidth, 32 / sizeof(Lane)))>;

/// The same, with at least 16 bytes.
template <typename Pixel, int kWidth>
using SadTag =
    hn::CappedTag<Pixel, std::max<int>(kLanesOf<StripTag<Pixel, kWidth>>, 16 / sizeof(Pixel))>;

/// Where the vectors that cover four rows of a strip begin.
template <int kWidth, class D>
struct FourRows {
  static constexpr int kVectors = 4 * kWidth / kLanesOf<D>;
  static constexpr int x(int vector) { return vector * kLanesOf<D> % kWidth; }
  static constexpr int y(int vector) { return vector * kLanesOf<D> / kWidth; }
};

template <class V>
HWY_INLINE V absolute_difference(V first, V second) {
  const hn::DFromV<V> d;
  const hn::RebindToSigned<decltype(d)> signed_lanes;
  return hn::BitCast(d, hn::Abs(hn::BitCast(signed_lanes, hn::Sub(first, second))));
}

/// Sums absolute differences of vectors of samples.
template <class D>
class SadSum {
 public:
  using Sums = hn::Repartition<int32_t, D>;
  static constexpr bool kBytes = sizeof(hn::TFromD<D>) == 1;

  HWY_INLINE SadSum() : sums_(hn::Zero(Sums())), pending_(hn::Zero(D())) {}

  /// For 16-bit samples, at most eight times between flushes.
  HWY_INLINE void add(hn::Vec<D> first, hn::Vec<D> second) {
    if constexpr (kBytes) {
      const auto sums = sum_absolute_differences(hn::Repartition<uint64_t, D>(), first, second);
      sums_ = hn::Add(sums_, hn::BitCast(Sums(), sums));
    } else {
      pending_ = hn::Add(pending_, absolute_difference(first, second));
    }
  }
  HWY_INLINE void flush() {
    if constexpr (!kBytes) {
      const hn::RebindToSigned<D> words;
      sums_ = multiply_add_pairs(Sums(), hn::BitCast(words, pending_), hn::Set(words, 1), sums_);
      pending_ = hn::Zero(D());
    }
  }
  HWY_INLINE hn::Vec<Sums> lanes() const { return sums_; }

 private:
  hn::Vec<Sums> sums_;
  hn::Vec<D> pending_;
};

/// Compares `kRows` rows of a strip with `kCount` candidates, and moves the views past them.
template <int kWidth, int kRows, class D, int kCount, typename Pixel>
HWY_INLINE void add_sads(SadSum<D> (&sums)[kCount], Plane<const Pixel>& source,
                         Plane<const Pixel> (&candidates)[kCount]) {
  using Rows = FourRows<kWidth, D>;
  // Two rows are as many as one address reaches without arithmetic.
  constexpr int kStep = std::max(std::min(kRows, 2), kRowsPerVector<kWidth, D>);
  constexpr int kVectors = kStep * kWidth / kLanesOf<D>;
#pragma GCC unroll 8
  for (int y = 0; y < kRows; y += kStep) {
#pragma GCC unroll 8
    for (int i = 0; i < kVectors; ++i) {
      const auto samples = load_rows<kWidth>(D(), &source(Rows::x(i), Rows::y(i)), source.stride);
#pragma GCC unroll 4
      for (int k = 0; k < kCount; ++k) {
        const Pixel* other = &candidates[k](Rows::x(i), Rows::y(i));
        sums[k].add(samples, load_rows<kWidth>(D(), other, candidates[k].stride));
      }
    }
    advance(source, kStep);
#pragma GCC unroll 4
    for (Plane<const Pixel>& candidate : candidates) advance(candidate, kStep);
  }
#pragma GCC unroll 4
  for (SadSum<D>& sum : sums) sum.flush();
}

template <int kWidth, class D, int kCount, typename Pixel>
HWY_INLINE void add_strip_sads(SadSum<D> (&sums)[kCount], Plane<const Pixel> source,
                               Plane<const Pixel> (&candidates)[kCount], int height) {
  constexpr int kRows = std::min(4, 8 * kLanesOf<D> / kWidth);
  do {
    add_sads<kWidth, kRows>(sums, source, candidates);
    height -= kRows;
  } while (height > 0);
}

template <typename Pixel, int kWidth>
HWY_NOINLINE uint32_t sad_of_strip(Plane<const Pixel> first, Plane<const Pixel> second,
                                   int height) {
  using Sum = SadSum<SadTag<Pixel, kWidth>>;
  Sum sums[1];
  Plane<const Pixel> candidates[1] = {second};
  add_strip_sads<kWidth>(sums, first, candidates, height);
  return add_lanes(typename Sum::Sums(), sums[0].lanes());
}

template <typename Pixel, int kWidth>
uint32_t sad(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    return sad_of_strip<Pixel, kLeft>(first, second, height) +
           sad_of_strip<Pixel, kWidth - kLeft>(first.at(kLeft, 0), second.at(kLeft, 0), height);
  } else {
    // Small squares are common, and short enough for a loop to show.
    if constexpr (kWidth * sizeof(Pixel) <= 16) {
      if (HWY_LIKELY(height == kWidth)) {
        using Sum = SadSum<SadTag<Pixel, kWidth>>;
        Sum sums[1];
        Plane<const Pixel> candidates[1] = {second};
        add_sads<kWidth, kWidth>(sums, first, candidates);
        return add_lanes(typename Sum::Sums(), sums[0].lanes());
      }
    }
    return sad_of_strip<Pixel, kWidth>(first, second, height);
  }
}

/// Each block gets the four totals of that block in four sums.
template <class D>
HWY_INLINE auto totals_by_block(const SadSum<D> (&sums)[4]) {
  const typename SadSum<D>::Sums d;
  const hn::Repartition<uint64_t, D> pairs;
  hn::Vec<decltype(pairs)> merged[2];
#pragma GCC unroll 2
  for (int i = 0; i < 2; ++i) {
    const auto first = sums[2 * i].lanes();
    const auto second = sums[2 * i + 1].lanes();
    if constexpr (SadSum<D>::kBytes) {
      merged[i] = hn::Or(hn::BitCast(pairs, first), hn::ShiftLeft<32>(hn::BitCast(pairs, second)));
    } else {
      merged[i] = hn::BitCast(pairs, hn::Add(hn::InterleaveLower(d, first, second),
                                             hn::InterleaveUpper(d, first, second)));
    }
  }
  return hn::BitCast(hn::Repartition<uint32_t, D>(),
                     hn::Add(hn::InterleaveLower(pairs, merged[0], merged[1]),
                             hn::InterleaveUpper(pairs, merged[0], merged[1])));
}

template <int kWidth, typename Pixel>
HWY_INLINE hn::Vec128<uint32_t> four_sads(Plane<const Pixel> source, Plane<const Pixel> reference,
                                          const int32_t* offsets, int height) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    return hn::Add(
        four_sads<kLeft>(source, reference, offsets, height),
        four_sads<kWidth - kLeft>(source.at(kLeft, 0), reference.at(kLeft, 0), offsets, height));
  } else {
    using D = SadTag<Pixel, kWidth>;
    SadSum<D> sums[4];
    Plane<const Pixel> candidates[4] = {reference.at(offsets[0], 0), reference.at(offsets[1], 0),
                                        reference.at(offsets[2], 0), reference.at(offsets[3], 0)};
    add_strip_sads<kWidth>(sums, source, candidates, height);
    return add_blocks(hn::Repartition<uint32_t, D>(), totals_by_block(sums));
  }
}

template <typename Pixel, int kWidth>
void sad_of_four(Plane<const Pixel> source, Plane<const Pixel> reference, const int32_t* offsets,
                 int height, uint32_t* sums) {
  hn::StoreU(four_sads<kWidth>(source, reference, offsets, height), hn::Full128<uint32_t>(), sums);
}

/// Adds pairs of 32-bit lanes, taken as unsigned.
template <class D>
HWY_INLINE hn::Vec<hn::Repartition<uint64_t, D>> widen_sums(D /*d*/, hn::Vec<D> sums) {
  const hn::Repartition<uint64_t, D> wide;
  const auto pairs = hn::BitCast(wide, sums);
  return hn::Add(hn::ShiftRight<32>(pairs), hn::And(pairs, hn::Set(wide, UINT32_MAX)));
}

/// Sums the squares of the vectors of a strip. Separate sums hide the latency of multiplying,
/// and none takes more than the 256 squares of 12 bits that fit a lane.
template <typename Pixel, int kWidth, class D>
class SquareSum {
 public:
  HWY_INLINE SquareSum() {
#pragma GCC unroll 4
    for (auto& sum : sums_) sum = hn::Zero(Sums());
  }

  HWY_INLINE void add(int vector, hn::Vec<D> values) {
    sums_[vector % kSums] = multiply_add_pairs(Sums(), values, values, sums_[vector % kSums]);
  }

  HWY_INLINE uint64_t total() const {
    if constexpr (sizeof(Pixel) == 1) {
      auto sum = sums_[0];
      for (int i = 1; i < kSums; ++i) sum = hn::Add(sum, sums_[i]);
      return add_lanes(Sums(), sum);
    } else {
      auto sum = widen_sums(Sums(), sums_[0]);
      for (int i = 1; i < kSums; ++i) sum = hn::Add(sum, widen_sums(Sums(), sums_[i]));
      return add_lanes(hn::Repartition<uint64_t, D>(), sum);
    }
  }

 private:
  using Sums = hn::RepartitionToWide<D>;
  static constexpr int kSums = std::min(FourRows<kWidth, D>::kVectors, 4);

  hn::Vec<Sums> sums_[kSums];
};

template <typename Pixel, int kWidth>
uint64_t squared_error(Plane<const Pixel> first, Plane<const Pixel> second, int height) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    return squared_error<Pixel, kLeft>(first, second, height) +
           squared_error<Pixel, kWidth - kLeft>(first.at(kLeft, 0), second.at(kLeft, 0), height);
  } else {
    using D = StripTag<int16_t, kWidth>;
    using Rows = FourRows<kWidth, D>;
    SquareSum<Pixel, kWidth, D> squares;
    do {
#pragma GCC unroll 32
      for (int i = 0; i < Rows::kVectors; ++i) {
        squares.add(i, load_difference<kWidth>(D(), first.at(Rows::x(i), Rows::y(i)),
                                               second.at(Rows::x(i), Rows::y(i))));
      }
      advance(first, 4);
      advance(second, 4);
      height -= 4;
    } while (height > 0);
    return squares.total();
  }
}

template <typename Pixel, int kWidth>
SampleMoments moments(Plane<const Pixel> samples, int height) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    const SampleMoments left = moments<Pixel, kLeft>(samples, height);
    const SampleMoments right = moments<Pixel, kWidth - kLeft>(samples.at(kLeft, 0), height);
    return {left.sum + right.sum, left.sum_of_squares + right.sum_of_squares};
  } else {
    using D = StripTag<int16_t, kWidth>;
    using Rows = FourRows<kWidth, D>;
    const hn::RepartitionToWide<D> wide;
    SquareSum<Pixel, kWidth, D> squares;
    auto sums = hn::Zero(wide);
    for (int y = 0; y < height; y += 4) {
#pragma GCC unroll 32
      for (int i = 0; i < Rows::kVectors; ++i) {
        const auto values =
            load_sample_rows<kWidth>(D(), &samples(Rows::x(i), y + Rows::y(i)), samples.stride);
        squares.add(i, values);
        sums = hn::Add(sums, multiply_add_pairs(wide, values, hn::Set(D(), 1)));
      }
    }
    return {static_cast<uint32_t>(add_lanes(wide, sums)), squares.total()};
  }
}

/// Adds adjacent lanes of an array until four are left.
template <int kCount>
HWY_INLINE hn::Vec128<int32_t> sum_quarters(const int32_t* values) {
  const hn::Full128<int32_t> d;
  if constexpr (kCount == 4) {
    return hn::Load(d, values);
  } else {
    const auto left = sum_quarters<kCount / 2>(values);
    const auto right = sum_quarters<kCount / 2>(values + kCount / 2);
    return hn::Add(hn::ConcatEven(d, right, left), hn::ConcatOdd(d, right, left));
  }
}

template <typename Pixel, int kSize>
void sad_by_sixteenths(Plane<const Pixel> first, Plane<const Pixel> second, uint32_t* sums) {
  // The byte instruction sums eight columns, which is too many for small blocks.
  using Lane = std::conditional_t<kSize >= 32, Pixel, uint16_t>;
  using D = hn::CappedTag<Lane, kSize>;
  constexpr int kColumnsPerSum = sizeof(int32_t) / sizeof(Lane);
  const hn::Full128<uint32_t> four_sums;
  for (int band = 0; band < 4; ++band) {
    alignas(64) int32_t column_sums[kSize / kColumnsPerSum];
    for (int x = 0; x < kSize; x += kLanesOf<D>) {
      SadSum<D> sum;
#pragma GCC unroll 4
      for (int row = 0; row < kSize / 4; ++row) {
        if constexpr (sizeof(Lane) == sizeof(Pixel)) {
          sum.add(hn::LoadU(D(), &first(x, row)), hn::LoadU(D(), &second(x, row)));
        } else {
          sum.add(load_sample_rows<kSize>(D(), &first(x, row), 0),
                  load_sample_rows<kSize>(D(), &second(x, row), 0));
        }
        if (row % 4 == std::min(kSize / 4, 4) - 1) sum.flush();
      }
      hn::Store(sum.lanes(), typename SadSum<D>::Sums(), column_sums + x / kColumnsPerSum);
    }
    const auto quarters = sum_quarters<kSize / kColumnsPerSum>(column_sums);
    hn::StoreU(hn::BitCast(four_sums, quarters), four_sums, sums + 4 * band);
    advance(first, kSize / 4);
    advance(second, kSize / 4);
  }
}

template <typename Pixel, int kWidth>
void copy(Plane<Pixel> out, Plane<const Pixel> samples, int height) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    copy<Pixel, kLeft>(out, samples, height);
    copy<Pixel, kWidth - kLeft>(out.at(kLeft, 0), samples.at(kLeft, 0), height);
  } else {
    using D = hn::CappedTag<Pixel, kWidth>;
    for (int top = 0; top < height; top += 4) {
#pragma GCC unroll 4
      for (int y = 0; y < 4; ++y) {
        for (int x = 0; x < kWidth; x += kLanesOf<D>)
          hn::StoreU(hn::LoadU(D(), &samples(x, y)), D(), &out(x, y));
      }
      advance(out, 4);
      advance(samples, 4);
    }
  }
}

template <typename Pixel, int kWidth>
void reflect(Plane<Pixel> out, Plane<const Pixel> source, Plane<const Pixel> prediction, int height,
             int bit_depth) {
  constexpr int kLeft = kLeftStrip<kWidth>;
  if constexpr (kLeft < kWidth) {
    reflect<Pixel, kLeft>(out, source, prediction, height, bit_depth);
    reflect<Pixel, kWidth - kLeft>(out.at(kLeft, 0), source.at(kLeft, 0), prediction.at(kLeft, 0),
                                   height, bit_depth);
  } else {
    using D = hn::CappedTag<Pixel, kWidth>;
    const D d;
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < kWidth; x += kLanesOf<D>) {
        const auto samples = hn::LoadU(d, &source(x, y));
        const auto predicted = hn::LoadU(d, &prediction(x, y));
        const auto raised = hn::SaturatedAdd(samples, hn::SaturatedSub(samples, predicted));
        auto result = hn::SaturatedSub(raised, hn::SaturatedSub(predicted, samples));
        if constexpr (sizeof(Pixel) > 1)
          result = hn::Min(result, hn::Set(d, static_cast<Pixel>((1 << bit_depth) - 1)));
        hn::StoreU(result, d, &out(x, y));
      }
    }
  }
}

template <int kWidth, typename Pixel>
void install_width(DistortionKernels<Pixel>& kernels) {
  constexpr int kClass = width_class(kWidth);
  kernels.sad[kClass] = sad<Pixel, kWidth>;
  kernels.sad_of_four[kClass] = sad_of_four<Pixel, kWidth>;
  kernels.squared_error[kClass] = squared_error<Pixel, kWidth>;
  kernels.moments[kClass] = moments<Pixel, kWidth>;
  kernels.copy[kClass] = copy<Pixel, kWidth>;
  kernels.reflect[kClass] = reflect<Pixel, kWidth>;
}

template <int... kWidths, typename Pixel>
void install_widths(DistortionKernels<Pixel>& kernels) {
  (install_width<kWidths>(kernels), ...);
}

template <typename Pixel>
void install(DistortionKernels<Pixel>& kernels) {
  install_widths<4, 8, 12, 16, 24, 32, 48, 64>(kernels);
  kernels.sad_by_sixteenths[0] = sad_by_sixteenths<Pixel, 8>;
  kernels.sad_by_sixteenths[1] = sad_by_sixteenths<Pixel, 16>;
  kernels.sad_by_sixteenths[2] = sad_by_sixteenths<Pixel, 32>;
  kernels.sad_by_sixteenths[3] = sad_by_sixteenths<Pixel, 64>;
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_distortions(DistortionKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_distortions(DistortionKernels<uint8_t>&, InstructionSet);
template void install_vector_distortions(DistortionKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
