#include <cstdint>

#include "dsp/interleave.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/interleave_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

template <typename Pixel, int kSize>
void split(const Pixel* groups, Pixel* const* rows, int count) {
  const hn::ScalableTag<Pixel> d;
  constexpr int kStep = kLanesOf<decltype(d)>;
  int x = 0;
  for (; x + kStep <= count; x += kStep) {
    const Pixel* in = groups + kSize * x;
    hn::Vec<decltype(d)> v[kSize];
    if constexpr (kSize == 2) hn::LoadInterleaved2(d, in, v[0], v[1]);
    if constexpr (kSize == 3) hn::LoadInterleaved3(d, in, v[0], v[1], v[2]);
    if constexpr (kSize == 4) hn::LoadInterleaved4(d, in, v[0], v[1], v[2], v[3]);
    for (int place = 0; place < kSize; ++place) hn::StoreU(v[place], d, rows[place] + x);
  }
  split_groups<Pixel, kSize>(groups, rows, count, x);
}

template <typename Pixel, int kSize>
void merge(const Pixel* const* rows, Pixel* groups, int count) {
  const hn::ScalableTag<Pixel> d;
  constexpr int kStep = kLanesOf<decltype(d)>;
  int x = 0;
  for (; x + kStep <= count; x += kStep) {
    Pixel* out = groups + kSize * x;
    hn::Vec<decltype(d)> v[kSize];
    for (int place = 0; place < kSize; ++place) v[place] = hn::LoadU(d, rows[place] + x);
    if constexpr (kSize == 2) hn::StoreInterleaved2(v[0], v[1], d, out);
    if constexpr (kSize == 3) hn::StoreInterleaved3(v[0], v[1], v[2], d, out);
    if constexpr (kSize == 4) hn::StoreInterleaved4(v[0], v[1], v[2], v[3], d, out);
  }
  merge_groups<Pixel, kSize>(rows, groups, count, x);
}

template <typename Pixel, int kSize = InterleaveKernels<Pixel>::kLargestGroup>
void install(InterleaveKernels<Pixel>& kernels) {
  constexpr int kIndex = kSize - InterleaveKernels<Pixel>::kSmallestGroup;
  kernels.split[kIndex] = split<Pixel, kSize>;
  kernels.merge[kIndex] = merge<Pixel, kSize>;
  if constexpr (kIndex > 0) install<Pixel, kSize - 1>(kernels);
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_interleaving(InterleaveKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_interleaving(InterleaveKernels<uint8_t>&, InstructionSet);
template void install_vector_interleaving(InterleaveKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
