#include "dsp/quantise.h"

#include <algorithm>
#include <cstdlib>

#include "dsp/quantise_vector.h"

namespace tesela {
namespace {

template <int kSize>
uint64_t quantise_block(int16_t* levels, const int16_t* coefficients, const QuantStep& step) {
  uint64_t groups = 0;
  for (int y = 0; y < kSize; ++y) {
    for (int x = 0; x < kSize; ++x) {
      const int i = y * kSize + x;
      const uint32_t scale = step.scales != nullptr ? step.scales[i] : step.scale;
      const uint32_t scaled = std::abs(coefficients[i]) * scale + step.rounding;
      const int magnitude = static_cast<int>(std::min<uint32_t>(scaled >> step.shift, INT16_MAX));
      levels[i] = static_cast<int16_t>(coefficients[i] < 0 ? -magnitude : magnitude);
      if (magnitude != 0) groups |= uint64_t{1} << (8 * (y / 4) + x / 4);
    }
  }
  return groups;
}

}  // namespace

QuantKernels::QuantKernels(InstructionSet set)
    : quantise{quantise_block<4>, quantise_block<8>, quantise_block<16>, quantise_block<32>} {
  install_vector_quantisers(*this, set);
}

}  // namespace tesela
