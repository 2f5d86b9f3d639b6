#include "dsp/transform.h"

#include <algorithm>

#include "base/arithmetic.h"
#include "dsp/transform_matrix.h"
#include "dsp/transform_vector.h"

namespace tesela {
namespace {

template <typename Pixel, int kSize>
void subtract(int16_t* residual, Plane<const Pixel> source, Plane<const Pixel> prediction) {
  for (int y = 0; y < kSize; ++y) {
    for (int x = 0; x < kSize; ++x) {
      residual[y * kSize + x] = static_cast<int16_t>(source(x, y) - prediction(x, y));
    }
  }
}

template <typename Pixel, int kSize>
void add_residual(Plane<Pixel> samples, const int16_t* residual, int bit_depth) {
  for (int y = 0; y < kSize; ++y) {
    for (int x = 0; x < kSize; ++x) {
      const int sum = samples(x, y) + residual[y * kSize + x];
      samples(x, y) = static_cast<Pixel>(clip_sample(sum, bit_depth));
    }
  }
}

template <typename Pixel, typename Basis>
void forward(int16_t* coefficients, Plane<const Pixel> source, Plane<const Pixel> prediction,
             int bit_depth) {
  constexpr int kSize = Basis::kSize;
  int16_t residual[kSize * kSize];
  subtract<Pixel, kSize>(residual, source, prediction);
  for (int v = 0; v < kSize; ++v) {
    int16_t row[kSize];
    for (int x = 0; x < kSize; ++x) {
      int sum = 0;
      for (int y = 0; y < kSize; ++y) sum += kMatrix<Basis>[v][y] * residual[y * kSize + x];
      row[x] = clip_int16(round_shift(sum, forward_column_shift(kSize, bit_depth)));
    }
    for (int u = 0; u < kSize; ++u) {
      int sum = 0;
      for (int x = 0; x < kSize; ++x) sum += kMatrix<Basis>[u][x] * row[x];
      coefficients[v * kSize + u] = clip_int16(round_shift(sum, forward_row_shift(kSize)));
    }
  }
}

template <typename Basis>
void inverse(int16_t* residual, int16_t* coefficients, CoefficientExtent extent, int bit_depth) {
  constexpr int kSize = Basis::kSize;
  for (int y = 0; y < kSize; ++y) {
    int sums[kSize] = {};
    for (int u = 0; u < extent.columns; ++u) {
      int sum = 0;
      for (int v = 0; v < extent.rows; ++v) {
        sum += kMatrix<Basis>[v][y] * coefficients[v * kSize + u];
      }
      const int16_t between_passes = clip_int16(round_shift(sum, kInverseColumnShift));
      for (int x = 0; x < kSize; ++x) sums[x] += kMatrix<Basis>[u][x] * between_passes;
    }
    for (int x = 0; x < kSize; ++x) {
      residual[y * kSize + x] = clip_int16(round_shift(sums[x], inverse_row_shift(bit_depth)));
    }
  }
  std::fill_n(coefficients, extent.rows * kSize, 0);
}

template <typename Pixel, typename Basis>
void add_inverse(Plane<Pixel> samples, int16_t* coefficients, CoefficientExtent extent,
                 int bit_depth) {
  int16_t residual[Basis::kSize * Basis::kSize];
  inverse<Basis>(residual, coefficients, extent, bit_depth);
  add_residual<Pixel, Basis::kSize>(samples, residual, bit_depth);
}

template <typename Basis, typename Pixel>
void install(TransformKernels<Pixel>& kernels, TransformKind kind) {
  kernels.forward[kind] = forward<Pixel, Basis>;
  kernels.add_inverse[kind] = add_inverse<Pixel, Basis>;
  kernels.inverse[kind] = inverse<Basis>;
  constexpr int kSizeIndex = floor_log2(Basis::kSize) - 2;
  kernels.add_residual[kSizeIndex] = add_residual<Pixel, Basis::kSize>;
  kernels.subtract[kSizeIndex] = subtract<Pixel, Basis::kSize>;
}

}  // namespace

template <typename Pixel>
TransformKernels<Pixel>::TransformKernels(InstructionSet set) {
  install<Dct<4>>(*this, kDct4);
  install<Dct<8>>(*this, kDct8);
  install<Dct<16>>(*this, kDct16);
  install<Dct<32>>(*this, kDct32);
  install<Dst>(*this, kDst4);
  install_vector_forward_transforms(*this, set);
  install_vector_inverse_transforms(*this, set);
}

template struct TransformKernels<uint8_t>;
template struct TransformKernels<uint16_t>;

}  // namespace tesela
