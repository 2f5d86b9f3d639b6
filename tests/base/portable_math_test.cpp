#include "base/portable_math.h"

#include <gtest/gtest.h>

#include <cmath>

namespace tesela {
namespace {

TEST(PortableMath, StaysCloseToTheCLibrary) {
  for (int step = -4000; step <= 4000; ++step) {
    const float exponent = static_cast<float>(step) / 137;
    const float value = std::exp2(exponent);
    ASSERT_NEAR(portable_exp2(exponent) / value, 1, 1e-5);
    ASSERT_NEAR(portable_log2(value), exponent, 3e-5);
    ASSERT_NEAR(rough_log2(value), exponent, 0.09);
  }
}

}  // namespace
}  // namespace tesela
