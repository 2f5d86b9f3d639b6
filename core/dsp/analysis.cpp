#include "dsp/analysis.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/analysis.cpp"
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

}  // namespace
#endif

template <typename Pixel>
void install_analysis([[maybe_unused]] AnalysisKernels<Pixel>& kernels) {
#if TESELA_VECTOR_TARGET
  kernels.halve_row = halve_row<Pixel>;
  kernels.blend = blend<Pixel>;
  kernels.add_layer = add_layer;
#endif
}

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {
namespace {

template <typename Pixel>
void scalar_halve_row(uint8_t* out, Plane<const Pixel> rows, int width, int bit_depth) {
  const int shift = bit_depth - 6;
  for (int x = 0; x < width; ++x) {
    const int sum = rows(2 * x, 0) + rows(2 * x + 1, 0) + rows(2 * x, 1) + rows(2 * x + 1, 1);
    out[x] = static_cast<uint8_t>(std::min(255, (sum + (1 << (shift - 1))) >> shift));
  }
}

template <typename Pixel>
void scalar_blend(Plane<Pixel> out, Plane<const Pixel> source, const BlendInput<Pixel>* inputs,
                  int count) {
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; ++x) {
      const float own = source(x, y);
      float change = 0;
      float total = 1;
      for (int index = 0; index < count; ++index) {
        const BlendInput<Pixel>& input = inputs[index];
        const float difference = static_cast<float>(input.samples(x, y)) - own;
        const float likeness = std::max(0.0F, 1 - difference * difference * input.falloff);
        const float weight = likeness * likeness * input.weight;
        change += weight * difference;
        total += weight;
      }
      const float mean = own + change / total + 0.5F;
      out(x, y) = static_cast<Pixel>(mean);
    }
  }
}

void scalar_add_layer(float* sums, const float (*weights)[kLayerUnits], const float* inputs,
                      int count) {
  for (int index = 0; index < count; ++index) {
    for (int unit = 0; unit < kLayerUnits; ++unit)
      sums[unit] += weights[index][unit] * inputs[index];
  }
}

}  // namespace

template <typename Pixel>
AnalysisKernels<Pixel>::AnalysisKernels(InstructionSet set)
    : halve_row(scalar_halve_row<Pixel>), blend(scalar_blend<Pixel>), add_layer(scalar_add_layer) {
  TESELA_CALL_FOR(set, install_analysis<Pixel>, *this);
}

template struct AnalysisKernels<uint8_t>;
template struct AnalysisKernels<uint16_t>;

}  // namespace tesela
#endif
