#include "dsp/inter.h"

#include <array>
#include <vector>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

struct Intermediate {
  Intermediate() { values.fill(0x5555); }

  alignas(64) std::array<int16_t, 65 * kIntermediateStride> values;
};

InterShape make_shape(int width, int height, int fraction_x, int fraction_y, int bit_depth) {
  const auto byte = [](int value) { return static_cast<uint8_t>(value); };
  return {byte(width), byte(height), byte(fraction_x), byte(fraction_y), byte(bit_depth)};
}

int kind_of(InterShape shape) { return (shape.fraction_x != 0) + 2 * (shape.fraction_y != 0); }

class InterTest : public KernelTest {
 protected:
  /// Every even width with each kind of filtering, against the scalar kernels.
  template <typename Pixel>
  void compare_all(int bit_depth) {
    TestPlane<Pixel> reference(96, 80);
    for (const Pattern pattern : {Pattern::random, Pattern::extreme}) {
      reference.fill(random, bit_depth, pattern);
      for (int width = 2; width <= 64; width += 2) {
        for (int kind = 0; kind < 8; ++kind) {
          const bool luma = kind < 4;
          const int last = luma ? 3 : 7;
          const int height = 2 * random_int(1, width % 16 == 0 ? 32 : 6);
          const int fraction_x = (kind & 1) != 0 ? random_int(1, last) : 0;
          const int fraction_y = (kind & 2) != 0 ? random_int(1, last) : 0;
          SCOPED_TRACE(testing::Message() << bit_depth << " bits, luma " << luma << ", " << width
                                          << "x" << height << " at " << fraction_x << fraction_y);
          compare<Pixel>(reference.view(), luma,
                         make_shape(width, height, fraction_x, fraction_y, bit_depth));
          if (HasFailure()) return;
        }
      }
    }
  }

  template <typename Pixel>
  void compare(Plane<const Pixel> plane, bool luma, InterShape shape) {
    const InterKernels<Pixel> scalar(InstructionSet::scalar);
    const InterKernels<Pixel> tested(GetParam());
    const auto filters = luma ? &InterKernels<Pixel>::luma : &InterKernels<Pixel>::chroma;
    const int kind = kind_of(shape);
    const Plane<const Pixel> one = plane.at(random_int(0, 31), random_int(0, 15));
    const Plane<const Pixel> other = plane.at(random_int(0, 31), random_int(0, 15));

    Intermediate first;
    Intermediate second;
    (scalar.*filters).to_intermediate[kind](first.values.data(), one, shape);
    (tested.*filters).to_intermediate[kind](second.values.data(), one, shape);
    EXPECT_TRUE(first.values == second.values) << "to_intermediate";
    (scalar.*filters).to_intermediate[kind](second.values.data(), other, shape);

    TestPlane<Pixel> expected(66, shape.height, 77);
    TestPlane<Pixel> actual = expected;
    const auto check = [&](const char* name, auto call) {
      call(scalar, expected.view().at(2, 0));
      call(tested, actual.view().at(2, 0));
      EXPECT_TRUE(actual.matches(expected)) << name;
    };
    const int16_t* a = first.values.data();
    const int16_t* b = second.values.data();
    const SampleWeights weights = random_weights(shape.bit_depth);
    check("to_samples", [&](auto& k, auto out) { (k.*filters).to_samples[kind](out, one, shape); });
    check("to_average",
          [&](auto& k, auto out) { (k.*filters).to_average[kind](out, other, a, shape); });
    check("weight_one", [&](auto& k, auto out) { k.weight_one(out, a, weights, shape); });
    check("average", [&](auto& k, auto out) { k.average(out, a, b, shape); });
    check("weight_two", [&](auto& k, auto out) { k.weight_two(out, a, b, weights, shape); });
    check("average_samples", [&](auto& k, auto out) { k.average_samples(out, one, other, shape); });
  }

  SampleWeights random_weights(int bit_depth) {
    SampleWeights weights{random_int(0, 7), {}, {}};
    for (int i = 0; i < 2; ++i) {
      weights.weight[i] = (1 << weights.log2_denominator) + random_int(-128, 127);
      weights.offset[i] = random_int(-(1 << (bit_depth - 1)), (1 << (bit_depth - 1)) - 1);
    }
    return weights;
  }

  /// The taps of a filter, read off its response to a step of 64 on a flat background.
  std::vector<int> measure_taps(const Interpolators<uint8_t>& filters, int taps, int fraction,
                                bool vertical) {
    TestPlane<uint8_t> reference(8, 8, 100);
    reference.view()(4, 4) = 164;
    TestPlane<uint8_t> out(8, 8);
    const InterShape shape = make_shape(8, 8, vertical ? 0 : fraction, vertical ? fraction : 0, 8);
    filters.to_samples[kind_of(shape)](out.view(), reference.view(), shape);
    std::vector<int> response;
    for (int tap = 0; tap < taps; ++tap) {
      const int position = 3 + taps / 2 - tap;
      response.push_back((vertical ? out.view()(4, position) : out.view()(position, 4)) - 100);
    }
    return response;
  }

  /// The half-sample filter gives its largest and smallest results on samples that follow the signs
  /// of its taps: 33,150 and -16,830 at 8 bits.
  template <typename Pixel>
  void check_extremes(int bit_depth, int largest, int smallest) {
    constexpr bool kPositive[8] = {false, true, false, true, true, false, true, false};
    TestPlane<Pixel> high(64, 8);
    TestPlane<Pixel> low(64, 8);
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 8; ++x) {
        (kPositive[x] == kPositive[y] ? high : low).view()(x - 3, y - 3) = (1 << bit_depth) - 1;
      }
    }
    const InterKernels<Pixel> kernels(GetParam());
    const int shift = 14 - bit_depth;
    for (const int width : {2, 4, 8, 16, 32}) {
      const InterShape shape = make_shape(width, 2, 2, 2, bit_depth);
      TestPlane<Pixel> out(64, 2);
      Intermediate first;
      for (const bool high_first : {false, true}) {
        kernels.luma.to_intermediate[3](first.values.data(), (high_first ? high : low).view(),
                                        shape);
        kernels.luma.to_average[3](out.view(), (high_first ? low : high).view(),
                                   first.values.data(), shape);
        EXPECT_EQ(out.view()(0, 0), (largest + smallest + (1 << shift)) >> (shift + 1));
      }
      kernels.luma.to_average[3](out.view(), high.view(), first.values.data(), shape);
      EXPECT_EQ(out.view()(0, 0), (1 << bit_depth) - 1);
      kernels.weight_one(out.view(), first.values.data(), {2, {1, 0}, {3, 0}}, shape);
      EXPECT_EQ(out.view()(0, 0), ((largest + (2 << shift)) >> (shift + 2)) + 3);
    }
  }
};

TEST_P(InterTest, FiltersHaveTheTapsOfTheStandard) {
  const std::vector<int> luma[] = {{-1, 4, -10, 58, 17, -5, 1, 0},
                                   {-1, 4, -11, 40, 40, -11, 4, -1},
                                   {0, 1, -5, 17, 58, -10, 4, -1}};
  const std::vector<int> chroma[] = {{-2, 58, 10, -2}, {-4, 54, 16, -2}, {-6, 46, 28, -4},
                                     {-4, 36, 36, -4}, {-4, 28, 46, -6}, {-2, 16, 54, -4},
                                     {-2, 10, 58, -2}};
  const InterKernels<uint8_t> kernels(GetParam());
  for (const bool vertical : {false, true}) {
    for (int i = 0; i < 3; ++i) EXPECT_EQ(measure_taps(kernels.luma, 8, i + 1, vertical), luma[i]);
    for (int i = 0; i < 7; ++i) {
      EXPECT_EQ(measure_taps(kernels.chroma, 4, i + 1, vertical), chroma[i]);
    }
  }
}

TEST_P(InterTest, ExtremePatternsDoNotOverflow) {
  check_extremes<uint8_t>(8, 33150, -16830);
  check_extremes<uint16_t>(8, 33150, -16830);
  check_extremes<uint16_t>(12, 33271, -16892);
}

TEST_P(InterTest, WeightsTwoPredictions) {
  const InterKernels<uint16_t> kernels(GetParam());
  const InterShape shape = make_shape(4, 2, 0, 0, 10);
  Intermediate first;
  Intermediate second;
  kernels.luma.to_intermediate[0](first.values.data(), TestPlane<uint16_t>(4, 2, 800).view(),
                                  shape);
  kernels.luma.to_intermediate[0](second.values.data(), TestPlane<uint16_t>(4, 2, 200).view(),
                                  shape);
  TestPlane<uint16_t> out(4, 2);
  kernels.weight_two(out.view(), first.values.data(), second.values.data(), {2, {6, -1}, {20, -8}},
                     shape);
  EXPECT_EQ(out.view()(3, 1), (800 * 6 / 4 - 200 / 4 + 20 - 8) / 2);
}

TEST_P(InterTest, MatchesScalarKernels) {
  if (GetParam() == InstructionSet::scalar) return;
  compare_all<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) compare_all<uint16_t>(bit_depth);
}

TESELA_TEST_ON_EACH_SET(InterTest);

}  // namespace
}  // namespace tesela
