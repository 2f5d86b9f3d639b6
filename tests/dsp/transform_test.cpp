#include "dsp/transform.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "dsp/kernel_test.h"
#include "dsp/transform_matrix.h"

namespace tesela {
namespace {

struct alignas(64) Values : std::array<int16_t, 32 * 32> {};

constexpr TransformKind kKinds[] = {kDst4, kDct4, kDct8, kDct16, kDct32};

int size_of(TransformKind kind) { return kind == kDst4 ? 4 : 4 << kind; }

/// Smaller transforms take every second, fourth or eighth row of the largest (H.265 8.6.4.2).
int weight(TransformKind kind, int frequency, int position) {
  if (kind == kDst4) return Dst::weight(frequency, position);
  return kMatrix<Dct<32>>[frequency * 32 / size_of(kind)][position];
}

double orthonormal_weight(TransformKind kind, int frequency, int position) {
  constexpr double kPi = std::numbers::pi;
  if (kind == kDst4) return 2.0 / 3 * std::sin(kPi * (2 * frequency + 1) * (position + 1) / 9);
  const int size = size_of(kind);
  return std::sqrt((frequency == 0 ? 1.0 : 2.0) / size) *
         std::cos(kPi * (2 * position + 1) * frequency / (2 * size));
}

Values inverse_by_matrix_products(TransformKind kind, const Values& coefficients, int bit_depth) {
  const int size = size_of(kind);
  const auto descale = [](int64_t sum, int shift) {
    return static_cast<int16_t>(
        std::clamp<int64_t>((sum + (1 << (shift - 1))) >> shift, -32768, 32767));
  };
  Values columns{};
  Values residual{};
  for (int i = 0; i < size * size; ++i) {
    int64_t sum = 0;
    for (int v = 0; v < size; ++v)
      sum += int64_t{weight(kind, v, i / size)} * coefficients[v * size + i % size];
    columns[i] = descale(sum, 7);
  }
  for (int i = 0; i < size * size; ++i) {
    int64_t sum = 0;
    for (int u = 0; u < size; ++u)
      sum += int64_t{weight(kind, u, i % size)} * columns[i / size * size + u];
    residual[i] = descale(sum, 20 - bit_depth);
  }
  return residual;
}

enum class Magnitude { small, any, extreme };

Values random_values(std::mt19937& random, int size, CoefficientExtent extent,
                     Magnitude magnitude) {
  Values values{};
  for (int y = 0; y < extent.rows; ++y) {
    for (int x = 0; x < extent.columns; ++x) {
      auto value = static_cast<int16_t>(random());
      if (magnitude == Magnitude::small) value >>= 6;
      if (magnitude == Magnitude::extreme) value = value < 0 ? INT16_MIN : INT16_MAX;
      values[y * size + x] = value;
    }
  }
  return values;
}

CoefficientExtent extent_of(int columns, int rows) {
  return {static_cast<uint8_t>(columns), static_cast<uint8_t>(rows)};
}

TEST(TransformMatrix, HasThePublishedRows) {
  using Row = std::array<int16_t, 8>;
  EXPECT_EQ(kMatrix<Dct<8>>[1], (Row{89, 75, 50, 18, -18, -50, -75, -89}));
  EXPECT_EQ(kMatrix<Dct<8>>[2], (Row{83, 36, -36, -83, -83, -36, 36, 83}));
  EXPECT_EQ(kMatrix<Dct<8>>[5], (Row{50, -89, 18, 75, -75, -18, 89, -50}));
  const int16_t odd_of_16[] = {90, 87, 80, 70, 57, 43, 25, 9};
  EXPECT_TRUE(std::equal(odd_of_16, odd_of_16 + 8, kMatrix<Dct<16>>[1].begin()));
  const int16_t last_of_32[] = {4,  -13, 22, -31, 38, -46, 54, -61,
                                67, -73, 78, -82, 85, -88, 90, -90};
  EXPECT_TRUE(std::equal(last_of_32, last_of_32 + 16, kMatrix<Dct<32>>[31].begin()));
}

TEST(TransformMatrix, IsCloseToTheSinusoids) {
  for (const TransformKind kind : kKinds) {
    const int size = size_of(kind);
    for (int i = 0; i < size * size; ++i) {
      ASSERT_NEAR(weight(kind, i / size, i % size),
                  64 * std::sqrt(size) * orthonormal_weight(kind, i / size, i % size), 1.5);
    }
  }
}

TEST(ScalarTransform, InverseIsTheClippedMatrixProduct) {
  const TransformKernels<uint16_t> kernels(InstructionSet::scalar);
  std::mt19937 random(1);
  for (const TransformKind kind : kKinds) {
    const int size = size_of(kind);
    for (const Magnitude magnitude : {Magnitude::small, Magnitude::any, Magnitude::extreme}) {
      for (const CoefficientExtent extent :
           {extent_of(1, 1), extent_of(3, 2), extent_of(size, size)}) {
        for (const int bit_depth : {8, 12}) {
          Values coefficients = random_values(random, size, extent, magnitude);
          const Values expected = inverse_by_matrix_products(kind, coefficients, bit_depth);
          Values residual{};
          kernels.inverse[kind](residual.data(), coefficients.data(), extent, bit_depth);
          ASSERT_EQ(residual, expected) << "kind " << +kind;
          ASSERT_EQ(coefficients, Values{});
        }
      }
    }
  }
}

TEST(ScalarTransform, ForwardIsTheScaledOrthonormalTransform) {
  const TransformKernels<uint16_t> kernels(InstructionSet::scalar);
  std::mt19937 random(1);
  TestPlane<uint16_t> source(32, 32);
  TestPlane<uint16_t> prediction(32, 32);
  for (const int bit_depth : {8, 10, 12}) {
    source.fill(random, bit_depth);
    prediction.fill(random, bit_depth);
    for (const TransformKind kind : kKinds) {
      const int size = size_of(kind);
      Values coefficients{};
      kernels.forward[kind](coefficients.data(), source.view(), prediction.view(), bit_depth);
      double error = 0;
      double energy = 0;
      for (int v = 0; v < size; ++v) {
        std::array<double, 32> row{};
        for (int i = 0; i < size * size; ++i) {
          const int x = i % size;
          const int y = i / size;
          row[x] +=
              orthonormal_weight(kind, v, y) * (source.view()(x, y) - prediction.view()(x, y));
        }
        for (int u = 0; u < size; ++u) {
          double exact = 0;
          for (int x = 0; x < size; ++x) exact += orthonormal_weight(kind, u, x) * row[x];
          exact *= (1 << (15 - bit_depth)) / static_cast<double>(size);
          error += std::pow(coefficients[v * size + u] - exact, 2);
          energy += exact * exact;
        }
      }
      // The standard's weights are themselves about 1% off.
      EXPECT_LT(std::sqrt(error / energy), 0.025)
          << "kind " << +kind << ", " << bit_depth << " bits";
    }
  }
}

TEST(ScalarTransform, SmallResidualsSurviveTheRoundTrip) {
  const TransformKernels<uint8_t> kernels(InstructionSet::scalar);
  std::mt19937 random(1);
  for (const TransformKind kind : kKinds) {
    TestPlane<uint8_t> source(32, 32);
    source.fill(random, 3);
    TestPlane<uint8_t> samples = source;
    const int size = size_of(kind);
    for (int y = 0; y < size; ++y) std::fill_n(samples.view().row(y), size, 4);
    Values coefficients{};
    kernels.forward[kind](coefficients.data(), source.view(), samples.view(), 8);
    kernels.add_inverse[kind](samples.view(), coefficients.data(), extent_of(size, size), 8);
    EXPECT_TRUE(samples.matches(source)) << "kind " << +kind;
  }
}

class TransformTest : public KernelTest {
 protected:
  template <typename Pixel>
  void check_forward(int bit_depth) {
    const TransformKernels<Pixel> scalar(InstructionSet::scalar);
    const TransformKernels<Pixel> kernels(GetParam());
    TestPlane<Pixel> source(64, 32);
    TestPlane<Pixel> prediction(128, 32);
    const auto compare = [&](TransformKind kind, int x) {
      Values expected{};
      Values actual{};
      scalar.forward[kind](expected.data(), source.view().at(x, 0), prediction.view(), bit_depth);
      kernels.forward[kind](actual.data(), source.view().at(x, 0), prediction.view(), bit_depth);
      ASSERT_EQ(actual, expected) << "kind " << +kind << ", " << bit_depth << " bits";
      const int index = floor_log2(size_of(kind)) - 2;
      scalar.subtract[index](expected.data(), source.view().at(x, 0), prediction.view());
      kernels.subtract[index](actual.data(), source.view().at(x, 0), prediction.view());
      ASSERT_EQ(actual, expected) << "size " << size_of(kind);
    };
    for (const Pattern pattern : {Pattern::random, Pattern::extreme}) {
      source.fill(random, bit_depth, pattern);
      prediction.fill(random, bit_depth, pattern);
      for (const TransformKind kind : kKinds) {
        for (int x = 0; x < 8; ++x) compare(kind, x);
      }
    }
    // The signs of a basis function at full amplitude give the largest sums.
    const int maximum = (1 << bit_depth) - 1;
    for (const TransformKind kind : kKinds) {
      const int size = size_of(kind);
      for (int trial = 0; trial < 2 * size; ++trial) {
        for (int i = 0; i < size * size; ++i) {
          const int product = weight(kind, trial / 2, i % size) * weight(kind, trial / 2, i / size);
          const int sample = (product > 0) == (trial % 2 == 0) ? maximum : 0;
          source.view()(i % size, i / size) = static_cast<Pixel>(sample);
          prediction.view()(i % size, i / size) = static_cast<Pixel>(maximum - sample);
        }
        compare(kind, 0);
      }
    }
  }

  template <typename Pixel>
  void check_inverse(int bit_depth) {
    const TransformKernels<Pixel> scalar(InstructionSet::scalar);
    const TransformKernels<Pixel> kernels(GetParam());
    TestPlane<Pixel> prediction(32, 32);
    prediction.fill(random, bit_depth);
    const auto compare = [&](TransformKind kind, CoefficientExtent extent, Magnitude magnitude) {
      SCOPED_TRACE(testing::Message() << "kind " << +kind << ", extent " << +extent.columns << "x"
                                      << +extent.rows << ", " << bit_depth << " bits");
      const int size = size_of(kind);
      const Values input = random_values(random, size, extent, magnitude);
      Values coefficients = input;
      Values expected_residual{};
      scalar.inverse[kind](expected_residual.data(), coefficients.data(), extent, bit_depth);
      TestPlane<Pixel> expected = prediction;
      scalar.add_residual[floor_log2(size) - 2](expected.view().at(4, 0), expected_residual.data(),
                                                bit_depth);

      coefficients = input;
      Values residual{};
      kernels.inverse[kind](residual.data(), coefficients.data(), extent, bit_depth);
      ASSERT_EQ(residual, expected_residual);
      ASSERT_EQ(coefficients, Values{});
      TestPlane<Pixel> samples = prediction;
      kernels.add_residual[floor_log2(size) - 2](samples.view().at(4, 0), residual.data(),
                                                 bit_depth);
      ASSERT_TRUE(samples.matches(expected));

      coefficients = input;
      samples = prediction;
      kernels.add_inverse[kind](samples.view().at(4, 0), coefficients.data(), extent, bit_depth);
      ASSERT_TRUE(samples.matches(expected));
      ASSERT_EQ(coefficients, Values{});
    };
    for (const TransformKind kind : kKinds) {
      const int size = size_of(kind);
      for (const Magnitude magnitude : {Magnitude::small, Magnitude::any, Magnitude::extreme}) {
        for (int side = 1; side <= size && !HasFailure(); ++side) {
          compare(kind, extent_of(1, 1), magnitude);
          compare(kind, extent_of(side, side), magnitude);
          compare(kind, extent_of(side, random_int(1, size)), magnitude);
        }
      }
    }
  }
};

TEST_P(TransformTest, ForwardMatchesScalar) {
  check_forward<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) check_forward<uint16_t>(bit_depth);
}

TEST_P(TransformTest, InverseMatchesScalar) {
  check_inverse<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) check_inverse<uint16_t>(bit_depth);
}

TESELA_TEST_ON_EACH_SET(TransformTest);

}  // namespace
}  // namespace tesela
