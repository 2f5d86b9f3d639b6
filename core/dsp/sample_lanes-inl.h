// Moves blocks of samples to and from 16-bit lanes. Compiled once for each target.
#if defined(TESELA_DSP_SAMPLE_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_SAMPLE_LANES_INL_H_
#undef TESELA_DSP_SAMPLE_LANES_INL_H_
#else
#define TESELA_DSP_SAMPLE_LANES_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>

#include "base/plane.h"
#include "dsp/vector_ops-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

/// Makes the depth of bytes a constant.
template <typename Pixel>
HWY_INLINE int known_bit_depth(int bit_depth) {
  return sizeof(Pixel) == 1 ? 8 : bit_depth;
}

/// Moves a view down. The result is hidden from the optimiser, which otherwise works out the offset
/// of every row in advance, and runs out of registers.
template <typename Sample>
HWY_INLINE void advance(Plane<Sample>& plane, int rows) {
  plane.data += rows * plane.stride;
  asm("" : "+r"(plane.data));
}

/// The inverse of `load_sample_rows`, which clips to the range of samples.
template <int kWidth, class D, typename Pixel>
HWY_INLINE void store_clipped(hn::Vec<D> values, D d, Pixel* first_row, ptrdiff_t stride,
                              [[maybe_unused]] int bit_depth) {
  const hn::Rebind<Pixel, D> pixels;
  if constexpr (sizeof(Pixel) == 1) {
    store_rows<kWidth>(hn::DemoteTo(pixels, values), pixels, first_row, stride);
  } else {
    const auto maximum = hn::Set(d, static_cast<int16_t>((1 << bit_depth) - 1));
    const auto clipped = hn::Min(hn::Max(values, hn::Zero(d)), maximum);
    store_rows<kWidth>(hn::BitCast(pixels, clipped), pixels, first_row, stride);
  }
}

/// The first block minus the second. A vector of several rows takes every `row_step`-th.
template <int kWidth, class D, typename Pixel>
HWY_INLINE hn::Vec<D> load_difference(D d, Plane<const Pixel> first, Plane<const Pixel> second,
                                      int row_step = 1) {
  return hn::Sub(load_sample_rows<kWidth>(d, first.data, first.stride * row_step),
                 load_sample_rows<kWidth>(d, second.data, second.stride * row_step));
}

/// The rows of a block of `kWidth` that one vector holds or touches.
template <int kWidth, class D>
inline constexpr int kRowsPerVector = kLanesOf<D> > kWidth ? kLanesOf<D> / kWidth : 1;

/// `kCount` bytes (8, 16 or 32), repeated to fill a vector.
template <int kCount, class D>
HWY_INLINE hn::Vec<D> repeat_bytes(D d, const uint8_t* bytes) {
  if constexpr (kCount == 8) {
    return repeat_group<uint64_t>(d, bytes);
  } else if constexpr (kCount == 16) {
    return hn::LoadDup128(d, bytes);
  } else {
#if HWY_TARGET == HWY_AVX3_DL
    // The form without a mask sets off a false warning in GCC 12.
    return {_mm512_maskz_broadcast_i64x4(0xFF, hn::LoadU(hn::Half<D>(), bytes).raw)};
#endif
  }
}

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
