#include "dsp/quantise_vector.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/quantise_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

/// The 32-bit products of 16-bit lanes, in the order that `pack_blocks` undoes.
template <class D>
struct WideProducts {
  using Wide = hn::RepartitionToWide<D>;

  HWY_INLINE WideProducts(D d, hn::Vec<D> first, hn::Vec<D> second) {
    const auto low_bits = hn::Mul(first, second);
    const auto high_bits = hn::MulHigh(first, second);
    low = hn::BitCast(Wide(), hn::InterleaveLower(d, low_bits, high_bits));
    high = hn::BitCast(Wide(), hn::InterleaveUpper(d, low_bits, high_bits));
  }

  hn::Vec<Wide> low;
  hn::Vec<Wide> high;
};

template <class D>
HWY_INLINE hn::Vec<D> quantise_vector(D d, hn::Vec<D> coefficients, VecOf<uint16_t, D> scales,
                                      VecOf<uint32_t, D> rounding, int shift) {
  const hn::RebindToUnsigned<D> magnitudes;
  const hn::RepartitionToWide<D> wide;
  const WideProducts products(magnitudes, hn::BitCast(magnitudes, hn::Abs(coefficients)), scales);
  const auto low = hn::ShiftRightSame(hn::Add(products.low, rounding), shift);
  const auto high = hn::ShiftRightSame(hn::Add(products.high, rounding), shift);
  const auto levels = pack_blocks(d, hn::BitCast(wide, low), hn::BitCast(wide, high));
  const auto signs = hn::ShiftRight<15>(coefficients);
  return hn::Sub(hn::Xor(levels, signs), signs);
}

/// A bit for each run of four columns that is not all zero, in any of the rows that `levels` holds.
template <int kSize, class D>
HWY_INLINE uint64_t nonzero_groups(D /*d*/, hn::Vec<D> levels) {
  const hn::Repartition<uint64_t, D> runs;
  uint8_t mask[8] = {};
  hn::StoreMaskBits(runs, hn::Eq(hn::BitCast(runs, levels), hn::Zero(runs)), mask);
  unsigned zero_runs = mask[0];
  for (int lanes = kLanesOf<D> / 2; lanes >= kSize; lanes /= 2)
    zero_runs &= zero_runs >> (lanes / 4);
  return ~zero_runs & ((1U << (std::min(kSize, kLanesOf<D>) / 4)) - 1);
}

template <int kSize, bool kFlat>
HWY_INLINE uint64_t quantise_groups(int16_t* levels, const int16_t* coefficients, QuantStep step) {
  using D = hn::CappedTag<int16_t, 4 * kSize>;
  const D d;
  const hn::RebindToUnsigned<D> unsigned_lanes;
  const auto flat_scale = hn::Set(unsigned_lanes, step.scale);
  const auto rounding = hn::Set(hn::Repartition<uint32_t, D>(), step.rounding);
  uint64_t groups = 0;
#pragma GCC unroll 1
  for (int y = 0; y < kSize; y += 4) {
    for (int x = 0; x < kSize; x += kLanesOf<D>) {
      auto any = hn::Zero(d);
#pragma GCC unroll 4
      for (int offset = 0; offset < 4 * kSize; offset += std::max(kSize, kLanesOf<D>)) {
        const int i = y * kSize + x + offset;
        const auto scales = kFlat ? flat_scale : hn::LoadU(unsigned_lanes, step.scales + i);
        const auto quantised =
            quantise_vector(d, hn::Load(d, coefficients + i), scales, rounding, step.shift);
        hn::Store(quantised, d, levels + i);
        any = hn::Or(any, quantised);
      }
      groups |= nonzero_groups<kSize>(d, any) << (2 * y + x / 4);
    }
  }
  return groups;
}

template <int kSize>
uint64_t quantise(int16_t* levels, const int16_t* coefficients, const QuantStep& step) {
  return step.scales == nullptr ? quantise_groups<kSize, true>(levels, coefficients, step)
                                : quantise_groups<kSize, false>(levels, coefficients, step);
}

void install(QuantKernels& kernels) {
  kernels.quantise[0] = quantise<4>;
  kernels.quantise[1] = quantise<8>;
  kernels.quantise[2] = quantise<16>;
  kernels.quantise[3] = quantise<32>;
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

void install_vector_quantisers(QuantKernels& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install, kernels);
}

}  // namespace tesela
#endif  // HWY_ONCE
