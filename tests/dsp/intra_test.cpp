#include "dsp/intra.h"

#include <algorithm>
#include <vector>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

/// H.265 8.4.4.2.6 for one sample, with the standard's own tables and coordinates.
int angular_sample(const IntraEdge<uint8_t>& edge, int mode, int x, int y) {
  constexpr int kAngles[33] = {32, 26,  21,  17,  13,  9,   5,   2,   0,   -2,  -5,
                               -9, -13, -17, -21, -26, -32, -26, -21, -17, -13, -9,
                               -5, -2,  0,   2,   5,   9,   13,  17,  21,  26,  32};
  constexpr int kInverseAngles[15] = {-4096, -1638, -910, -630, -482, -390,  -315, -256,
                                      -315,  -390,  -482, -630, -910, -1638, -4096};
  const auto p = [&](int column, int row) { return edge.corner()[column - row]; };
  const auto ref = [&](int i) {
    if (i >= 0) return mode >= 18 ? p(i - 1, -1) : p(-1, i - 1);
    const int projected = -1 + ((i * kInverseAngles[mode - 11] + 128) >> 8);
    return mode >= 18 ? p(-1, projected) : p(projected, -1);
  };
  if (mode < 18) std::swap(x, y);
  const int index = ((y + 1) * kAngles[mode - 2]) >> 5;
  const int fraction = ((y + 1) * kAngles[mode - 2]) & 31;
  return ((32 - fraction) * ref(x + index + 1) + fraction * ref(x + index + 2) + 16) >> 5;
}

class IntraTest : public KernelTest {
 protected:
  /// Even the samples that a block does not need are random.
  template <typename Pixel>
  IntraEdge<Pixel> random_edge(int bit_depth, Pattern pattern = Pattern::random) {
    const int maximum = (1 << bit_depth) - 1;
    IntraEdge<Pixel> edge;
    for (Pixel& sample : edge.samples) {
      sample = pattern == Pattern::random ? random_int(0, maximum) : random_int(0, 1) * maximum;
    }
    return edge;
  }

  template <typename Pixel>
  void compare_edge(const IntraEdge<Pixel>& edge, int bit_depth) {
    const IntraKernels<Pixel> scalar(InstructionSet::scalar);
    const IntraKernels<Pixel> tested(GetParam());
    const auto compare_smoothing = [&](auto reference, auto kernel) {
      IntraEdge<Pixel> expected{};
      IntraEdge<Pixel> actual{};
      reference(expected, edge);
      kernel(actual, edge);
      return std::ranges::equal(actual.samples, expected.samples);
    };
    ASSERT_TRUE(compare_smoothing(scalar.smooth_strongly, tested.smooth_strongly));
    for (int index = 0; index < 4; ++index) {
      SCOPED_TRACE(testing::Message() << bit_depth << " bits, size " << (4 << index));
      ASSERT_TRUE(compare_smoothing(scalar.smooth[index], tested.smooth[index]));
      TestPlane<Pixel> expected(36, 4 << index, 77);
      TestPlane<Pixel> actual = expected;
      for (const bool filter : {false, index < 3}) {
        for (int mode = 0; mode < kIntraModes; ++mode) {
          scalar.predict[index](expected.view().at(4, 0), edge, mode, filter, bit_depth);
          tested.predict[index](actual.view().at(4, 0), edge, mode, filter, bit_depth);
          ASSERT_TRUE(actual.matches(expected)) << "mode " << mode << ", filter " << filter;
        }
      }
    }
  }

  template <typename Pixel>
  void compare(int bit_depth) {
    for (int round = 0; round < 4; ++round) {
      compare_edge(random_edge<Pixel>(bit_depth), bit_depth);
      compare_edge(random_edge<Pixel>(bit_depth, Pattern::extreme), bit_depth);
    }
    IntraEdge<Pixel> white;
    std::ranges::fill(white.samples, (1 << bit_depth) - 1);
    compare_edge(white, bit_depth);
  }

  /// The left side is 80, 60, 40, 20, 0 and so on, the corner 100, the top 110, 120 and so on.
  static IntraEdge<uint8_t> ramp_edge() {
    IntraEdge<uint8_t> edge{};
    for (int i = 0; i <= 8; ++i) {
      edge.corner()[i] = 100 + 10 * i;
      edge.corner()[-i] = std::max(0, 100 - 20 * i);
    }
    return edge;
  }

  static std::vector<int> predict_ramp(int mode) {
    std::vector<uint8_t> block(16);
    IntraKernels<uint8_t>(GetParam()).predict[0]({block.data(), 4}, ramp_edge(), mode, true, 8);
    return {block.begin(), block.end()};
  }
};

TEST_P(IntraTest, AngularModesFollowTheStandard) {
  const IntraKernels<uint8_t> kernels(GetParam());
  const auto edge = random_edge<uint8_t>(8);
  for (int index = 0; index < 4; ++index) {
    const int size = 4 << index;
    for (int mode = 2; mode < kIntraModes; ++mode) {
      TestPlane<uint8_t> expected(size, size);
      TestPlane<uint8_t> actual = expected;
      for (int i = 0; i < size * size; ++i) {
        expected.view()(i % size, i / size) = angular_sample(edge, mode, i % size, i / size);
      }
      kernels.predict[index](actual.view(), edge, mode, false, 8);
      ASSERT_TRUE(actual.matches(expected)) << "size " << size << ", mode " << mode;
    }
  }
}

TEST_P(IntraTest, PredictsKnownBlocks) {
  using Block = std::vector<int>;
  EXPECT_EQ(predict_ramp(kPlanarMode),
            (Block{90, 103, 115, 128, 69, 83, 96, 110, 48, 63, 78, 93, 26, 43, 59, 75}));
  EXPECT_EQ(predict_ramp(kDcMode),
            (Block{92, 96, 99, 101, 81, 88, 88, 88, 76, 88, 88, 88, 71, 88, 88, 88}));
  EXPECT_EQ(predict_ramp(kHorizontalMode),
            (Block{85, 90, 95, 100, 60, 60, 60, 60, 40, 40, 40, 40, 20, 20, 20, 20}));
  EXPECT_EQ(predict_ramp(kVerticalMode),
            (Block{100, 120, 130, 140, 90, 120, 130, 140, 80, 120, 130, 140, 70, 120, 130, 140}));
}

TEST_P(IntraTest, SmoothsKnownEdges) {
  const IntraKernels<uint8_t> kernels(GetParam());
  IntraEdge<uint8_t> edge = ramp_edge();
  IntraEdge<uint8_t> out{};
  kernels.smooth[0](out, edge);
  EXPECT_EQ(
      std::vector<int>(out.corner() - 8, out.corner() + 9),
      (std::vector<int>{0, 0, 0, 5, 20, 40, 60, 80, 98, 110, 120, 130, 140, 150, 160, 170, 180}));

  edge.corner()[-64] = 36;
  edge.corner()[64] = 228;
  kernels.smooth_strongly(out, edge);
  for (int i = 0; i <= 64; ++i) {
    EXPECT_EQ(out.corner()[-i], 100 - i);
    EXPECT_EQ(out.corner()[i], 100 + 2 * i);
  }
}

TEST_P(IntraTest, MatchesScalarKernels) {
  if (GetParam() == InstructionSet::scalar) return;
  compare<uint8_t>(8);
  for (int bit_depth = 8; bit_depth <= 12; ++bit_depth) compare<uint16_t>(bit_depth);
}

TESELA_TEST_ON_EACH_SET(IntraTest);

}  // namespace
}  // namespace tesela
