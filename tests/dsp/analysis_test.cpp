#include "dsp/analysis.h"

#include <cmath>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

class AnalysisTest : public KernelTest {
 protected:
  template <typename Pixel>
  void check_halving(int depth, Pattern pattern) {
    TestPlane<Pixel> rows(200, 2);
    rows.fill(random, depth, pattern);
    const Plane<const Pixel> in = rows.view();
    std::array<uint8_t, 128> out{};
    AnalysisKernels<Pixel>(GetParam()).halve_row(out.data(), in, 100, depth);
    for (int x = 0; x < 100; ++x) {
      const double mean = (in(2 * x, 0) + in(2 * x + 1, 0) + in(2 * x, 1) + in(2 * x + 1, 1)) / 4.0;
      ASSERT_EQ(out[x], std::min(255.0, std::floor(std::ldexp(mean, 8 - depth) + 0.5)));
    }
  }

  template <typename Pixel>
  void check_blend(int depth) {
    TestPlane<Pixel> samples(64, 8);
    samples.fill(random, depth);
    std::vector<BlendInput<Pixel>> inputs;
    for (int index = random_int(0, 7); index > 0; --index) {
      inputs.push_back({samples.view().at(8 * index, 0), static_cast<float>(random_int(1, 99)) / 37,
                        static_cast<float>(random_int(1, 9)) / static_cast<float>(1 << 2 * depth)});
    }
    const auto count = static_cast<int>(inputs.size());
    TestPlane<Pixel> expected(8, 8);
    TestPlane<Pixel> out(8, 8);
    AnalysisKernels<Pixel>(InstructionSet::scalar)
        .blend(expected.view(), samples.view(), inputs.data(), count);
    AnalysisKernels<Pixel>(GetParam()).blend(out.view(), samples.view(), inputs.data(), count);
    ASSERT_TRUE(out.matches(expected));
  }
};

TEST_P(AnalysisTest, HalvesRows) {
  for (const Pattern pattern : {Pattern::random, Pattern::extreme}) {
    check_halving<uint8_t>(8, pattern);
    check_halving<uint16_t>(10, pattern);
    check_halving<uint16_t>(12, pattern);
  }
}

TEST_P(AnalysisTest, BlendsLikeTheScalarKernel) {
  for (int trial = 0; trial < 100; ++trial) {
    check_blend<uint8_t>(8);
    check_blend<uint16_t>(12);
  }
}

TEST_P(AnalysisTest, BlendsNearSamplesAndIgnoresFarOnes) {
  const TestPlane<uint8_t> own(8, 8, 100);
  const TestPlane<uint8_t> near(8, 8, 110);
  const TestPlane<uint8_t> far(8, 8, 0);
  const BlendInput<uint8_t> inputs[] = {{near.view(), 4, 0.005F}, {far.view(), 4, 0.005F}};
  TestPlane<uint8_t> out(8, 8);
  AnalysisKernels<uint8_t>(GetParam()).blend(out.view(), own.view(), inputs, 2);
  EXPECT_EQ(out.view()(7, 7), 105);  // The near one has the weight 4 * (1 - 0.5)^2.
}

TEST_P(AnalysisTest, AddsALayerWithoutFusing) {
  float weights[20][kLayerUnits];
  float inputs[20];
  std::array<float, kLayerUnits> expected{};
  for (int index = 0; index < 20; ++index) {
    inputs[index] = static_cast<float>(random_int(-999, 999)) / 77;
    for (int unit = 0; unit < kLayerUnits; ++unit) {
      weights[index][unit] = static_cast<float>(random_int(-999, 999)) / 777;
      expected[unit] += weights[index][unit] * inputs[index];
    }
  }
  std::array<float, kLayerUnits> sums{};
  AnalysisKernels<uint8_t>(GetParam()).add_layer(sums.data(), weights, inputs, 20);
  EXPECT_EQ(sums, expected);
}

TESELA_TEST_ON_EACH_SET(AnalysisTest);

}  // namespace
}  // namespace tesela
