#include "dsp/rectangle_transform.h"

#include <cmath>
#include <numbers>

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

struct Shape {
  int log2_size;
  TransformShape shape;

  int index() const { return rectangle_index(log2_size, shape); }
  Block area() const { return transform_area(0, 0, log2_size, shape); }
  int position(int u, int v) const {
    return shape == TransformShape::wide ? folded_position(log2_size, u, v)
                                         : folded_position(log2_size, v, u);
  }
};

constexpr Shape kShapes[] = {{3, TransformShape::wide},
                             {3, TransformShape::tall},
                             {4, TransformShape::wide},
                             {4, TransformShape::tall}};

struct alignas(64) Coefficients : std::array<int16_t, 256> {};

double orthonormal_basis(int size, int frequency, int position) {
  return std::sqrt((frequency == 0 ? 1.0 : 2.0) / size) *
         std::cos(std::numbers::pi * (position + 0.5) * frequency / size);
}

class RectangleTransform : public KernelTest {
 protected:
  template <typename Pixel>
  void expect_scalar_results(int depth, Pattern pattern) {
    const RectangleKernels<Pixel> scalar(InstructionSet::scalar);
    const RectangleKernels<Pixel> kernels(GetParam());
    for (const Shape& shape : kShapes) {
      TestPlane<Pixel> source(32, 32);
      TestPlane<Pixel> expected(32, 32);
      source.fill(random, depth, pattern);
      expected.fill(random, depth, pattern);
      TestPlane<Pixel> actual = expected;
      Coefficients ours{};
      Coefficients theirs{};
      kernels.forward[shape.index()](ours.data(), source.view(), actual.view(), depth);
      scalar.forward[shape.index()](theirs.data(), source.view(), actual.view(), depth);
      EXPECT_EQ(ours, theirs);

      if (pattern == Pattern::extreme) {
        for (int i = 0; i < 1 << 2 * shape.log2_size; ++i) {
          ours[i] = theirs[i] = random_int(0, 1) == 0 ? INT16_MIN : INT16_MAX;
        }
      }
      kernels.add_inverse[shape.index()](actual.view(), ours.data(), depth);
      scalar.add_inverse[shape.index()](expected.view(), theirs.data(), depth);
      EXPECT_TRUE(actual.matches(expected));
      EXPECT_EQ(ours, Coefficients{});
    }
  }
};

TEST_P(RectangleTransform, EqualsScalar) {
  for (const Pattern pattern : {Pattern::random, Pattern::extreme}) {
    expect_scalar_results<uint8_t>(8, pattern);
    expect_scalar_results<uint16_t>(10, pattern);
    expect_scalar_results<uint16_t>(12, pattern);
  }
}

TEST_P(RectangleTransform, IsTheCosineTransformAndItsInverse) {
  const RectangleKernels<uint8_t> kernels(GetParam());
  for (const Shape& shape : kShapes) {
    const auto [left, top, width, height] = shape.area();
    TestPlane<uint8_t> source(32, 32);
    TestPlane<uint8_t> prediction(32, 32);
    source.fill(random, 5);
    prediction.fill(random, 5);
    Coefficients coefficients{};
    kernels.forward[shape.index()](coefficients.data(), source.view(), prediction.view(), 8);
    for (int frequency = 0; frequency < width * height; ++frequency) {
      const int u = frequency % width;
      const int v = frequency / width;
      double exact = 0;
      for (int i = 0; i < width * height; ++i) {
        const int x = i % width;
        const int y = i / width;
        exact += (source.view()(x, y) - prediction.view()(x, y)) * orthonormal_basis(width, u, x) *
                 orthonormal_basis(height, v, y);
      }
      EXPECT_NEAR(std::ldexp(coefficients[shape.position(u, v)], shape.log2_size - 7), exact, 1.5);
    }
    kernels.add_inverse[shape.index()](prediction.view(), coefficients.data(), 8);
    for (int i = 0; i < width * height; ++i) {
      EXPECT_NEAR(prediction.view()(i % width, i / width), source.view()(i % width, i / width), 1);
    }
  }
}

TESELA_TEST_ON_EACH_SET(RectangleTransform);

}  // namespace
}  // namespace tesela
