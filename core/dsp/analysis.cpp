#include "dsp/analysis.h"

#include <algorithm>

#include "dsp/analysis_vector.h"

namespace tesela {
namespace {

template <typename Pixel>
void halve_row(uint8_t* out, Plane<const Pixel> rows, int width, int bit_depth) {
  const int shift = bit_depth - 6;
  for (int x = 0; x < width; ++x) {
    const int sum = rows(2 * x, 0) + rows(2 * x + 1, 0) + rows(2 * x, 1) + rows(2 * x + 1, 1);
    out[x] = static_cast<uint8_t>(std::min(255, (sum + (1 << (shift - 1))) >> shift));
  }
}

template <typename Pixel>
void blend(Plane<Pixel> out, Plane<const Pixel> source, const BlendInput<Pixel>* inputs,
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

void add_layer(float* sums, const float (*weights)[kLayerUnits], const float* inputs, int count) {
  for (int index = 0; index < count; ++index) {
    for (int unit = 0; unit < kLayerUnits; ++unit) {
      sums[unit] += weights[index][unit] * inputs[index];
    }
  }
}

}  // namespace

template <typename Pixel>
AnalysisKernels<Pixel>::AnalysisKernels(InstructionSet set)
    : halve_row(tesela::halve_row<Pixel>),
      blend(tesela::blend<Pixel>),
      add_layer(tesela::add_layer) {
  install_vector_analysis(*this, set);
}

template struct AnalysisKernels<uint8_t>;
template struct AnalysisKernels<uint16_t>;

}  // namespace tesela
