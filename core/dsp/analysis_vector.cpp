#include "dsp/analysis_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/analysis_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The sums of neighbouring pairs of samples, in lanes twice as wide.
template <typename Wide, typename Pixel>
HWY_INLINE auto pair_sums(Wide wide, const Pixel* samples) {
  constexpr int kBits = 8 * sizeof(Pixel);
  const auto pairs = hn::BitCast(wide, hn::LoadU(hn::Repartition<Pixel, Wide>(), samples));
  return hn::ShiftRight<kBits>(pairs) + hn::And(pairs, hn::Set(wide, (1 << kBits) - 1));
}

template <typename Pixel>
void halve_row(uint8_t* out, Plane<const Pixel> rows, int width, int bit_depth) {
  const hn::ScalableTag<hwy::MakeWide<Pixel>> wide;
  const hn::RebindToSigned<decltype(wide)> sums;
  const hn::Rebind<uint8_t, decltype(wide)> bytes;
  const int shift = bit_depth - 6;
  const auto half = hn::Set(wide, 1 << (shift - 1));
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(wide))) {
    const auto sum = pair_sums(wide, &rows(2 * x, 0)) + pair_sums(wide, &rows(2 * x, 1)) + half;
    hn::StoreU(hn::DemoteTo(bytes, hn::BitCast(sums, hn::ShiftRightSame(sum, shift))), bytes,
               out + x);
  }
}

template <typename Pixel>
void blend(Plane<Pixel> out, Plane<const Pixel> source, const BlendInput<Pixel>* inputs,
           int count) {
  const hn::CappedTag<float, 8> floats;
  const hn::RebindToSigned<decltype(floats)> integers;
  const hn::Rebind<Pixel, decltype(floats)> pixels;
  const auto one = hn::Set(floats, 1.0F);
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; x += static_cast<int>(hn::Lanes(floats))) {
      const auto own =
          hn::ConvertTo(floats, hn::PromoteTo(integers, hn::LoadU(pixels, &source(x, y))));
      auto change = hn::Zero(floats);
      auto total = one;
      for (int index = 0; index < count; ++index) {
        const BlendInput<Pixel>& input = inputs[index];
        const auto other = hn::PromoteTo(integers, hn::LoadU(pixels, &input.samples(x, y)));
        const auto difference = hn::ConvertTo(floats, other) - own;
        const auto likeness = hn::Max(
            hn::Zero(floats), one - difference * difference * hn::Set(floats, input.falloff));
        const auto weight = likeness * likeness * hn::Set(floats, input.weight);
        change = change + weight * difference;
        total = total + weight;
      }
      const auto mean = own + change / total + hn::Set(floats, 0.5F);
      hn::StoreU(hn::DemoteTo(pixels, hn::ConvertTo(integers, mean)), pixels, &out(x, y));
    }
  }
}

void add_layer(float* sums, const float (*weights)[kLayerUnits], const float* inputs, int count) {
  const hn::CappedTag<float, kLayerUnits> floats;
  for (size_t unit = 0; unit < kLayerUnits; unit += hn::Lanes(floats)) {
    auto sum = hn::LoadU(floats, sums + unit);
    for (int index = 0; index < count; ++index) {
      sum = sum + hn::LoadU(floats, weights[index] + unit) * hn::Set(floats, inputs[index]);
    }
    hn::StoreU(sum, floats, sums + unit);
  }
}

template <typename Pixel>
void install(AnalysisKernels<Pixel>& kernels) {
  kernels.halve_row = halve_row<Pixel>;
  kernels.blend = blend<Pixel>;
  kernels.add_layer = add_layer;
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_analysis(AnalysisKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_analysis(AnalysisKernels<uint8_t>&, InstructionSet);
template void install_vector_analysis(AnalysisKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
