// Operations that Highway 1.0.3 lacks: intrinsics on x86 and NEON. The rounding high multiply
// (pmulhrsw) is Highway's own MulFixedPoint15.
//
// Include this after hwy/foreach_target.h. It is compiled once for each target, hence the guard.
#if defined(TESELA_DSP_VECTOR_OPS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_VECTOR_OPS_INL_H_
#undef TESELA_DSP_VECTOR_OPS_INL_H_
#else
#define TESELA_DSP_VECTOR_OPS_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "dsp/dispatch.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The vector of the same size as those of `D`, with lanes of type `Lane`.
template <typename Lane, class D>
using VecOf = hn::Vec<hn::Repartition<Lane, D>>;

template <class D>
inline constexpr int kLanesOf = static_cast<int>(hn::MaxLanes(D()));

template <class D>
inline constexpr int kBytesOf = kLanesOf<D> * static_cast<int>(sizeof(hn::TFromD<D>));

#if HWY_ARCH_X86
// Returns the result of the intrinsic whose width suits `D`.
#define TESELA_RETURN_INTRINSIC(name, first, second)             \
  if constexpr (kBytesOf<D> == 64) {                             \
    return hn::Vec<D>{_mm512_##name((first).raw, (second).raw)}; \
  } else if constexpr (kBytesOf<D> == 32) {                      \
    return hn::Vec<D>{_mm256_##name((first).raw, (second).raw)}; \
  } else {                                                       \
    return hn::Vec<D>{_mm_##name((first).raw, (second).raw)};    \
  }
#endif

/// Sums the products of adjacent bytes into int16 lanes, with saturation (pmaddubsw).
template <class D>
HWY_INLINE hn::Vec<D> multiply_add_bytes([[maybe_unused]] D d, VecOf<uint8_t, D> samples,
                                         VecOf<int8_t, D> factors) {
#if HWY_ARCH_X86
  TESELA_RETURN_INTRINSIC(maddubs_epi16, samples, factors)
#else
  // NEON has no product of unsigned and signed bytes.
  const auto sample_pairs = hn::BitCast(hn::RebindToUnsigned<D>(), samples);
  const auto factor_pairs = hn::BitCast(d, factors);
  const auto even = hn::Mul(hn::And(hn::BitCast(d, samples), hn::Set(d, 0xFF)),
                            hn::ShiftRight<8>(hn::ShiftLeft<8>(factor_pairs)));
  const auto odd =
      hn::Mul(hn::BitCast(d, hn::ShiftRight<8>(sample_pairs)), hn::ShiftRight<8>(factor_pairs));
  return hn::SaturatedAdd(even, odd);
#endif
}

/// Sums the products of adjacent int16 lanes into int32 lanes (pmaddwd).
template <class D>
HWY_INLINE hn::Vec<D> multiply_add_pairs(D /*d*/, VecOf<int16_t, D> first,
                                         VecOf<int16_t, D> second) {
#if HWY_TARGET == HWY_AVX3_DL && HWY_COMPILER_CLANG
  // Clang would fuse the intrinsic and an addition into AVX-VNNI, which may be missing (see below).
  decltype(first.raw) raw;
  asm("vpmaddwd %2, %1, %0" : "=v"(raw) : "v"(first.raw), "v"(second.raw));
  return hn::Vec<D>{raw};
#elif HWY_ARCH_X86
  TESELA_RETURN_INTRINSIC(madd_epi16, first, second)
#else
  if constexpr (kBytesOf<D> == 16) {
    return hn::Vec<D>(vpaddq_s32(vmull_s16(vget_low_s16(first.raw), vget_low_s16(second.raw)),
                                 vmull_high_s16(first.raw, second.raw)));
  } else {
    const int32x4_t products = vmull_s16(first.raw, second.raw);
    return hn::Vec<D>(vget_low_s32(vpaddq_s32(products, products)));
  }
#endif
}

// Highway compiles AVX3_DL for AVX-VNNI, which Ice Lake and Zen 4 lack, and not for AVX512-VNNI,
// which it tests for. So the intrinsics are of no use; the assembler picks the AVX-512 encoding.

/// The same, added to `sum` (vpdpwssd).
template <class D>
HWY_INLINE hn::Vec<D> multiply_add_pairs([[maybe_unused]] D d, VecOf<int16_t, D> first,
                                         VecOf<int16_t, D> second, hn::Vec<D> sum) {
#if HWY_TARGET == HWY_AVX3_DL
  auto raw = sum.raw;
  asm("vpdpwssd %2, %1, %0" : "+v"(raw) : "v"(first.raw), "v"(second.raw));
  return hn::Vec<D>{raw};
#else
  return hn::Add(sum, multiply_add_pairs(d, first, second));
#endif
}

#if HWY_TARGET == HWY_AVX3_DL
/// Adds the products of four adjacent bytes to each int32 lane of `sum` (vpdpbusd).
template <class D>
HWY_INLINE hn::Vec<D> multiply_add_quads(D /*d*/, VecOf<uint8_t, D> samples,
                                         VecOf<int8_t, D> factors, hn::Vec<D> sum) {
  auto raw = sum.raw;
  asm("vpdpbusd %2, %1, %0" : "+v"(raw) : "v"(samples.raw), "v"(factors.raw));
  return hn::Vec<D>{raw};
}

/// TableLookupBytes across the whole vector rather than within blocks (vpermb).
template <class D>
HWY_INLINE hn::Vec<D> permute_bytes(D /*d*/, hn::Vec<D> bytes, hn::Vec<D> indices) {
  TESELA_RETURN_INTRINSIC(permutexvar_epi8, indices, bytes)
}
#endif

/// Sums the absolute differences of each eight bytes into a uint64 lane (psadbw).
template <class D>
HWY_INLINE hn::Vec<D> sum_absolute_differences(D /*d*/, VecOf<uint8_t, D> first,
                                               VecOf<uint8_t, D> second) {
#if HWY_ARCH_X86
  TESELA_RETURN_INTRINSIC(sad_epu8, first, second)
#else
  static_assert(kBytesOf<D> == 16);
  return hn::SumsOf8(VecOf<uint8_t, D>(vabdq_u8(first.raw, second.raw)));
#endif
}

/// Narrows signed lanes to those of `D` (int16, uint16, int8 or uint8) with saturation. Each
/// 16-byte block takes its lower half from that block of `low`, its upper half from that of `high`:
/// the inverse of InterleaveLower and InterleaveUpper. Vectors have at least 16 bytes.
template <class D, class V>
HWY_INLINE hn::Vec<D> pack_blocks([[maybe_unused]] D d, V low, V high) {
  static_assert(kBytesOf<D> >= 16 && sizeof(hn::TFromV<V>) == 2 * sizeof(hn::TFromD<D>));
#if HWY_ARCH_X86
  using Lane = hn::TFromD<D>;
  if constexpr (std::is_same_v<Lane, int16_t>) {
    TESELA_RETURN_INTRINSIC(packs_epi32, low, high)
  } else if constexpr (std::is_same_v<Lane, uint16_t>) {
    TESELA_RETURN_INTRINSIC(packus_epi32, low, high)
  } else if constexpr (std::is_same_v<Lane, int8_t>) {
    TESELA_RETURN_INTRINSIC(packs_epi16, low, high)
  } else {
    TESELA_RETURN_INTRINSIC(packus_epi16, low, high)
  }
#else
  const hn::Half<D> half;
  return hn::Combine(d, hn::DemoteTo(half, high), hn::DemoteTo(half, low));
#endif
}

/// Adds the 16-byte blocks of a vector together.
template <class D>
HWY_INLINE auto add_blocks(D /*d*/, hn::Vec<D> values) {
  if constexpr (kBytesOf<D> <= 16) {
    return values;
  } else {
    const hn::Half<D> half;
    return add_blocks(half, hn::Add(hn::LowerHalf(half, values), hn::UpperHalf(half, values)));
  }
}

/// The sum of 32-bit or 64-bit lanes. It narrows as it goes, unlike SumOfLanes.
template <class D>
HWY_INLINE hn::TFromD<D> add_lanes(D d, hn::Vec<D> values) {
  const auto block = add_blocks(d, values);
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<decltype(block)>(), block));
}

/// Repeats the values at `first` that together are as large as a `Group`.
template <typename Group, class D>
HWY_INLINE hn::Vec<D> repeat_group(D d, const hn::TFromD<D>* first) {
  Group group;
  std::memcpy(&group, first, sizeof(group));
  return hn::BitCast(d, hn::Set(hn::Repartition<Group, D>(), group));
}

/// Two adjacent 16-bit values in every 32 bits.
template <class D>
HWY_INLINE hn::Vec<D> repeat_pair(D d, const int16_t* pair) {
  return repeat_group<int32_t>(d, pair);
}

/// Fills a vector with consecutive rows of `kWidth` lanes, a power of two.
template <int kWidth, class D>
HWY_INLINE hn::Vec<D> load_rows(D d, const hn::TFromD<D>* first_row, ptrdiff_t stride) {
  if constexpr (kLanesOf<D> <= kWidth) {
    return hn::LoadU(d, first_row);
  } else {
    const hn::Half<D> half;
    constexpr int kHalfRows = kLanesOf<D> / kWidth / 2;
    return hn::Combine(d, load_rows<kWidth>(half, first_row + kHalfRows * stride, stride),
                       load_rows<kWidth>(half, first_row, stride));
  }
}

/// The inverse of `load_rows`.
template <int kWidth, class D>
HWY_INLINE void store_rows(hn::Vec<D> rows, D d, hn::TFromD<D>* first_row, ptrdiff_t stride) {
  if constexpr (kLanesOf<D> <= kWidth) {
    hn::StoreU(rows, d, first_row);
  } else {
    const hn::Half<D> half;
    constexpr int kHalfRows = kLanesOf<D> / kWidth / 2;
    store_rows<kWidth>(hn::LowerHalf(half, rows), half, first_row, stride);
    store_rows<kWidth>(hn::UpperHalf(half, rows), half, first_row + kHalfRows * stride, stride);
  }
}

/// `load_rows` of unsigned samples into the signed lanes of `D`, which may be wider.
template <int kWidth, class D, typename Pixel>
HWY_INLINE hn::Vec<D> load_sample_rows(D d, const Pixel* first_row, ptrdiff_t stride) {
  const auto samples = load_rows<kWidth>(hn::Rebind<Pixel, D>(), first_row, stride);
  if constexpr (sizeof(Pixel) == sizeof(hn::TFromD<D>)) {
    return hn::BitCast(d, samples);
  } else {
    return hn::PromoteTo(d, samples);
  }
}

/// The signed lanes of `D` as samples. They saturate only if `Pixel` is narrower.
template <typename Pixel, class D>
HWY_INLINE hn::Vec<hn::Rebind<Pixel, D>> lanes_to_samples(D /*d*/, hn::Vec<D> values) {
  if constexpr (sizeof(Pixel) == sizeof(hn::TFromD<D>)) {
    return hn::BitCast(hn::Rebind<Pixel, D>(), values);
  } else {
    return hn::DemoteTo(hn::Rebind<Pixel, D>(), values);
  }
}

#undef TESELA_RETURN_INTRINSIC

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
