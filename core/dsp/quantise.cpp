#include "dsp/quantise.h"

#include <algorithm>
#include <cstdlib>

#include "dsp/quantise_vector.h"

namespace tesela {
namespace {

template <int kWidth, int kHeight = kWidth>
uint64_t quantise_block(int16_t* levels, const int16_t* coefficients, const QuantStep& step) {
  uint64_t groups = 0;
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const int i = y * kWidth + x;
      const uint32_t scale = step.scales != nullptr ? step.scales[i] : step.scale;
      const uint32_t scaled = std::abs(coefficients[i]) * scale + step.rounding;
      const int magnitude = static_cast<int>(std::min<uint32_t>(scaled >> step.shift, INT16_MAX));
      levels[i] = static_cast<int16_t>(coefficients[i] < 0 ? -magnitude : magnitude);
      if (magnitude != 0) groups |= uint64_t{1} << (8 * (y / 4) + x / 4);
    }
  }
  return groups;
}

void dequantise_levels(int16_t* coefficients, const int16_t* levels, int count,
                       const DequantStep& step) {
  const int64_t rounding = (int64_t{1} << step.shift) >> 1;
  for (int i = 0; i < count; ++i) {
    const int64_t factor = step.factors != nullptr ? step.factors[i] : 16;
    const int64_t value = (levels[i] * factor * step.scale + rounding) >> step.shift;
    coefficients[i] = static_cast<int16_t>(std::clamp<int64_t>(value, INT16_MIN, INT16_MAX));
  }
}

}  // namespace

QuantKernels::QuantKernels(InstructionSet set)
    : quantise{quantise_block<4>, quantise_block<8>, quantise_block<16>, quantise_block<32>},
      dequantise(dequantise_levels) {
  install_vector_quantisers(*this, set);
}

}  // namespace tesela
