#include "dsp/quantise.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

template <typename Value>
struct alignas(64) BlockOf : std::array<Value, 32 * 32> {};
using Values = BlockOf<int16_t>;

/// Doubles hold all these products exactly, so they are the oracle for every set.
class QuantTest : public KernelTest {
 protected:
  /// One value in `period` is drawn, from all magnitudes; the rest are zero.
  Values random_values(int count, int period) {
    Values values{};
    for (int i = 0; i < count; ++i) {
      if (random_int(1, period) != 1) continue;
      const int value = random_int(-40000, 40000) >> std::max(0, random_int(-4, 15));
      values[i] = clip_int16(value);
    }
    return values;
  }

  const QuantKernels kernels{GetParam()};
};

TEST_P(QuantTest, QuantisesAndReportsGroups) {
  for (int trial = 0; trial < 4 * 31 * 2; ++trial) {
    const int size = 4 << (trial % 4);
    const Values coefficients = random_values(size * size, 1 << random_int(0, 5));
    BlockOf<uint16_t> scales{};
    for (int i = 0; i < size * size; ++i)
      scales[i] = static_cast<uint16_t>(std::min(random_int(0, 70000), 65535));
    const bool flat = trial < 4 * 31;
    const int shift = 1 + trial % 31;
    const QuantStep step{flat ? nullptr : scales.data(), scales[0], shift,
                         static_cast<uint32_t>(random() >> (32 - shift))};
    Values expected{};
    uint64_t expected_groups = 0;
    for (int i = 0; i < size * size; ++i) {
      const double scaled = std::fabs(coefficients[i]) * scales[flat ? 0 : i] + step.rounding;
      const double magnitude = std::min(32767.0, std::floor(std::ldexp(scaled, -shift)));
      expected[i] = static_cast<int16_t>(std::copysign(magnitude, coefficients[i]));
      if (expected[i] != 0) expected_groups |= uint64_t{1} << (i / size / 4 * 8 + i % size / 4);
    }
    Values levels{};
    ASSERT_EQ(kernels.quantise[trial % 4](levels.data(), coefficients.data(), step),
              expected_groups)
        << "trial " << trial;
    ASSERT_EQ(levels, expected) << "trial " << trial;
  }
}

TESELA_TEST_ON_EACH_SET(QuantTest);

}  // namespace
}  // namespace tesela
