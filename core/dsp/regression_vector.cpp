#include "dsp/regression.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/regression_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

constexpr hn::ScalableTag<int16_t> kShorts;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr hn::Full128<int32_t> kFour;
using Shorts = hn::Vec<decltype(kShorts)>;
using Ints = hn::Vec<decltype(kInts)>;
constexpr int kStep = kLanesOf<hn::ScalableTag<int16_t>>;
constexpr int kParts = kPatchSize / kStep;

HWY_INLINE Shorts load_part(const PatchSources& sources, int tap, int part) {
  return load_rows<8>(
      kShorts,
      sources.origins[tap / 2] + sources.offset + tap % 2 + part * (kStep / 8) * sources.stride,
      sources.stride);
}

void gather(const PatchSources& given, int16_t* patches) {
  const PatchSources sources = given;
  for (int tap = 0; tap < 2 * sources.pairs; ++tap, patches += kPatchSize) {
    for (int part = 0; part < kParts; ++part) {
      hn::Store(load_part(sources, tap, part), kShorts, patches + part * kStep);
    }
  }
}

// The patch of a pair's first tap holds both taps of the even positions, side by side, and that of
// its second tap holds those of the odd positions.
int measure(const int16_t* patches, const PatchFilter& filter, const int16_t* target,
            int16_t* sizes) {
  Ints sums[2][kParts];
  for (auto& parity : sums) {
    for (Ints& sum : parity) sum = hn::Set(kInts, filter.bias);
  }
  for (int pair = 0; pair < filter.pairs; ++pair, patches += 2 * kPatchSize) {
    const Shorts weights = repeat_pair(kShorts, filter.weights + 2 * pair);
    for (int parity = 0; parity < 2; ++parity) {
      for (int part = 0; part < kParts; ++part) {
        const Shorts inputs = hn::Load(kShorts, patches + parity * kPatchSize + part * kStep);
        sums[parity][part] = multiply_add_pairs(kInts, weights, inputs, sums[parity][part]);
      }
    }
  }
  const auto size_of = [&](Ints sum, Ints wanted) HWY_ATTR {
    const Ints prediction =
        hn::Min(hn::Max(sum, hn::Set(kInts, filter.low)), hn::Set(kInts, filter.high));
    return hn::Min(hn::ShiftRight<5>(hn::Abs(hn::Sub(hn::ShiftLeft<7>(wanted), prediction))),
                   hn::Set(kInts, INT16_MAX));
  };
  Ints total = hn::Zero(kInts);
  for (int part = 0; part < kParts; ++part) {
    const Ints wanted = hn::BitCast(kInts, hn::Load(kShorts, target + part * kStep));
    const Ints even = size_of(sums[0][part], hn::ShiftRight<16>(hn::ShiftLeft<16>(wanted)));
    const Ints odd = size_of(sums[1][part], hn::ShiftRight<16>(wanted));
    hn::Store(hn::BitCast(kShorts, hn::Or(even, hn::ShiftLeft<16>(odd))), kShorts,
              sizes + part * kStep);
    total = hn::Add(total, hn::Add(even, odd));
  }
  return hn::GetLane(hn::SumOfLanes(kInts, total));
}

void gather_differences(const PatchSources& given, const int16_t* base, int16_t* column,
                        int16_t* peaks) {
  const PatchSources sources = given;
  for (int part = 0; part < kParts; ++part) {
    const Shorts bases = hn::Load(kShorts, base + part * kStep);
    Shorts peak = hn::Zero(kShorts);
    for (int tap = 0; tap < 2 * sources.pairs; ++tap) {
      Shorts values = load_part(sources, tap, part);
      if (sources.is_relative[tap / 2]) values = hn::SaturatedSub(values, bases);
      hn::Store(values, kShorts, column + tap * kMatrixPitch + part * kStep);
      peak = hn::Max(peak, hn::Max(values, hn::Not(values)));
    }
    hn::Store(peak, kShorts, peaks + part * kStep);
  }
}

void weigh(int16_t* column, int rows, int shift, const int16_t* gains) {
  for (int row = 0; row < rows; ++row, column += kMatrixPitch) {
    for (int i = 0; i < kPatchSize; i += kStep) {
      const Shorts values = hn::ShiftRightSame(hn::Load(kShorts, column + i), shift);
      hn::Store(hn::Mul(values, hn::Load(kShorts, gains + i)), kShorts, column + i);
    }
  }
}

HWY_INLINE Ints fold(Ints first, Ints second) {
  return hn::Add(hn::InterleaveLower(kInts, first, second),
                 hn::InterleaveUpper(kInts, first, second));
}

/// The totals of four vectors.
HWY_INLINE hn::Vec128<int32_t> sum_each(const Ints (&sums)[4]) {
  return add_blocks(kInts, fold(fold(sums[0], sums[2]), fold(sums[1], sums[3])));
}

void correlate(const int16_t* matrix, int row, int patches, int32_t* first, int32_t* second) {
  const int16_t* own = matrix + row * kMatrixPitch;
  for (int other = 0; other <= row; other += 4, matrix += 4 * kMatrixPitch) {
    Ints sums[2][4];
    for (int k = 0; k < 4; ++k) sums[0][k] = sums[1][k] = hn::Zero(kInts);
    for (int i = 0; i < patches * kPatchSize; i += kStep) {
      const Shorts upper = hn::Load(kShorts, own + i);
      const Shorts lower = hn::Load(kShorts, own + kMatrixPitch + i);
      for (int k = 0; k < 4; ++k) {
        const Shorts values = hn::Load(kShorts, matrix + k * kMatrixPitch + i);
        sums[0][k] = multiply_add_pairs(kInts, upper, values, sums[0][k]);
        sums[1][k] = multiply_add_pairs(kInts, lower, values, sums[1][k]);
      }
    }
    hn::StoreU(sum_each(sums[0]), kFour, first + other);
    hn::StoreU(sum_each(sums[1]), kFour, second + other);
  }
}

}  // namespace

void install_regression(RegressionKernels& kernels) {
  kernels.gather = gather;
  kernels.measure = measure;
  kernels.gather_differences = gather_differences;
  kernels.weigh = weigh;
  kernels.correlate = correlate;
}

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

void install_vector_kernels(RegressionKernels& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_regression, kernels);
}

}  // namespace tesela
#endif
