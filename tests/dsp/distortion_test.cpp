#include "dsp/distortion.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

constexpr int kWidths[] = {4, 8, 12, 16, 24, 32, 48, 64};

int hadamard_sign(unsigned frequency, unsigned position) {
  return std::popcount(frequency & position) % 2 == 0 ? 1 : -1;
}

uint32_t satd_by_definition(Plane<const uint16_t> first, Plane<const uint16_t> second, int width,
                            int height) {
  const int tile = width % 8 == 0 && height % 8 == 0 ? 8 : 4;
  uint32_t sum = 0;
  for (int v = 0; v < height; ++v) {
    for (int u = 0; u < width; ++u) {
      int coefficient = 0;
      for (int i = 0; i < tile * tile; ++i) {
        const int x = u / tile * tile + i % tile;
        const int y = v / tile * tile + i / tile;
        coefficient +=
            hadamard_sign(u, i % tile) * hadamard_sign(v, i / tile) * (first(x, y) - second(x, y));
      }
      sum += std::abs(coefficient);
    }
  }
  return (sum + tile / 4) / (tile / 2);
}

TEST(ScalarDistortion, SatdIsTheHadamardSum) {
  const DistortionKernels<uint16_t> kernels(InstructionSet::scalar);
  std::mt19937 random(1);
  TestPlane<uint16_t> first(64, 16);
  TestPlane<uint16_t> second(64, 16);
  first.fill(random, 12);
  second.fill(random, 12);
  for (const int width : kWidths) {
    for (const int height : {4, 8, 12, 16}) {
      EXPECT_EQ(kernels.satd[width_class(width)](first.view(), second.view(), height),
                satd_by_definition(first.view(), second.view(), width, height))
          << width << "x" << height;
    }
  }
}

TEST(ScalarDistortion, RampGivesTheClosedForms) {
  const DistortionKernels<uint8_t> kernels(InstructionSet::scalar);
  TestPlane<uint8_t> ramp(8, 8);
  for (int i = 0; i < 64; ++i) ramp.view()(i % 8, i / 8) = static_cast<uint8_t>(i);
  const TestPlane<uint8_t> zero(8, 8);
  constexpr int kClass = width_class(8);
  constexpr uint32_t kSum = 63 * 64 / 2;
  constexpr uint64_t kSquares = 63 * 64 * 127 / 6;
  EXPECT_EQ(kernels.sad[kClass](zero.view(), ramp.view(), 8), kSum);
  EXPECT_EQ(kernels.squared_error[kClass](zero.view(), ramp.view(), 8), kSquares);
  EXPECT_EQ(kernels.moments[kClass](ramp.view(), 8).sum, kSum);
  EXPECT_EQ(kernels.moments[kClass](ramp.view(), 8).sum_of_squares, kSquares);

  std::array<uint32_t, 16> sums{};
  kernels.sad_by_sixteenths[0](zero.view(), ramp.view(), sums.data());
  for (unsigned i = 0; i < 16; ++i) EXPECT_EQ(sums[i], 18 + 8 * (i % 4) + 64 * (i / 4));

  const int32_t offsets[4] = {0, 8, 7, static_cast<int32_t>(7 * ramp.view().stride)};
  kernels.sad_of_four[kClass](zero.view(), ramp.view(), offsets, 8, sums.data());
  EXPECT_EQ(sums[0], kSum);
  EXPECT_EQ(sums[1], 0U);
  EXPECT_EQ(sums[2], 8U * (7 + 63) / 2);
  EXPECT_EQ(sums[3], 8U * (56 + 63) / 2);

  TestPlane<uint8_t> out(8, 8);
  kernels.reflect[kClass](out.view(), ramp.view(), TestPlane<uint8_t>(8, 8, 10).view(), 8, 8);
  for (int i = 0; i < 64; ++i) EXPECT_EQ(out.view()(i % 8, i / 8), std::max(0, 2 * i - 10));
  kernels.copy[kClass](out.view(), ramp.view(), 8);
  EXPECT_TRUE(out.matches(ramp));
}

template <typename Pixel>
class Comparison {
 public:
  using Samples = Plane<const Pixel>;

  Comparison(InstructionSet set, int bit_depth) : kernels_(set), bit_depth_(bit_depth) {}

  void all(Samples first, Samples second) const {
    for (const int width : kWidths) {
      for (const int height : {4, 8, 12, 16, 24, 32, 60, 64}) {
        SCOPED_TRACE(testing::Message() << width << "x" << height << ", " << bit_depth_ << " bits");
        measures(first, second, width_class(width), height);
        outputs(first, second, width_class(width), height);
        if (testing::Test::HasFailure()) return;
      }
    }
    for (int index = 0; index < 4; ++index) {
      std::array<uint32_t, 16> expected{};
      std::array<uint32_t, 16> actual{};
      scalar_.sad_by_sixteenths[index](first, second, expected.data());
      kernels_.sad_by_sixteenths[index](first, second, actual.data());
      EXPECT_EQ(actual, expected) << "size " << (8 << index);
    }
  }

  void satd(Samples first, Samples second, int index, int height) const {
    EXPECT_EQ(kernels_.satd[index](first, second, height),
              scalar_.satd[index](first, second, height));
  }

 private:
  void measures(Samples first, Samples second, int index, int height) const {
    satd(first, second, index, height);
    EXPECT_EQ(kernels_.sad[index](first, second, height),
              scalar_.sad[index](first, second, height));
    EXPECT_EQ(kernels_.squared_error[index](first, second, height),
              scalar_.squared_error[index](first, second, height));
    const SampleMoments moments = kernels_.moments[index](first, height);
    const SampleMoments expected_moments = scalar_.moments[index](first, height);
    EXPECT_EQ(moments.sum, expected_moments.sum);
    EXPECT_EQ(moments.sum_of_squares, expected_moments.sum_of_squares);

    const auto stride = static_cast<int32_t>(second.stride);
    const int32_t offsets[4] = {-1, 3, -stride, 2 * stride + 5};
    std::array<uint32_t, 4> expected{};
    std::array<uint32_t, 4> actual{};
    scalar_.sad_of_four[index](first, second, offsets, height, expected.data());
    kernels_.sad_of_four[index](first, second, offsets, height, actual.data());
    EXPECT_EQ(actual, expected);
  }

  void outputs(Samples first, Samples second, int index, int height) const {
    TestPlane<Pixel> expected(64, height, 1);
    TestPlane<Pixel> actual = expected;
    scalar_.copy[index](expected.view(), second, height);
    kernels_.copy[index](actual.view(), second, height);
    EXPECT_TRUE(actual.matches(expected));
    scalar_.reflect[index](expected.view(), first, second, height, bit_depth_);
    kernels_.reflect[index](actual.view(), first, second, height, bit_depth_);
    EXPECT_TRUE(actual.matches(expected));
  }

  const DistortionKernels<Pixel> scalar_{InstructionSet::scalar};
  const DistortionKernels<Pixel> kernels_;
  int bit_depth_;
};

class DistortionTest : public KernelTest {
 protected:
  template <typename Pixel>
  void check_blocks(int bit_depth) {
    const Comparison<Pixel> compare(GetParam(), bit_depth);
    TestPlane<Pixel> first(64, 64, static_cast<Pixel>((1 << bit_depth) - 1));
    TestPlane<Pixel> second(128, 64);
    compare.all(first.view(), second.view());
    compare.all(second.view(), first.view());
    for (const Pattern pattern : {Pattern::random, Pattern::extreme}) {
      first.fill(random, bit_depth, pattern);
      second.fill(random, bit_depth, pattern);
      compare.all(first.view().at(4, 0), second.view().at(random_int(1, 31), 0));
    }
  }

  /// All the energy is in one coefficient.
  template <typename Pixel>
  void check_basis_functions(int amplitude) {
    const Comparison<Pixel> compare(GetParam(), floor_log2(amplitude) + 1);
    TestPlane<Pixel> first(32, 16);
    TestPlane<Pixel> second(32, 16);
    for (int frequency = 0; frequency < 64; ++frequency) {
      for (int i = 0; i < 32 * 16; ++i) {
        const bool positive =
            hadamard_sign(frequency % 8, i % 32) == hadamard_sign(frequency / 8, i / 32);
        first.view()(i % 32, i / 32) = static_cast<Pixel>(positive ? amplitude : 0);
        second.view()(i % 32, i / 32) = static_cast<Pixel>(positive ? 0 : amplitude);
      }
      for (const int width : {4, 8, 16, 32}) {
        compare.satd(first.view(), second.view(), width_class(width), 16);
        compare.satd(second.view(), first.view(), width_class(width), 16);
      }
    }
  }
};

TEST_P(DistortionTest, MatchesScalar) {
  check_blocks<uint8_t>(8);
  for (const int bit_depth : {10, 12}) check_blocks<uint16_t>(bit_depth);
}

TEST_P(DistortionTest, SatdIsExactAroundTheLimitOfSixteenBits) {
  check_basis_functions<uint8_t>(255);
  for (const int amplitude : {1023, 1024, 1025, 2049, 4095})
    check_basis_functions<uint16_t>(amplitude);
}

TESELA_TEST_ON_EACH_SET(DistortionTest);

}  // namespace
}  // namespace tesela
