#include "dsp/rectangle_transform.h"

#include <algorithm>

#include "base/arithmetic.h"
#include "dsp/transform_matrix.h"

namespace tesela {
namespace {

template <typename Pixel, int kLong, bool kTall>
struct Rectangle {
  static constexpr int kShort = kLong / 4;
  static constexpr int kLog2Folded = floor_log2(kLong) - 1;
  static constexpr auto& kAlong = kMatrix<Dct<kLong>>;
  static constexpr auto& kAcross = kMatrix<Dct<kShort>>;

  template <typename Sample>
  static Sample& at(Plane<Sample> plane, int along, int across) {
    return kTall ? plane(across, along) : plane(along, across);
  }

  static void forward(int16_t* coefficients, Plane<const Pixel> source,
                      Plane<const Pixel> prediction, int bit_depth) {
    for (int u = 0; u < kLong; ++u) {
      int16_t line[kShort];
      for (int j = 0; j < kShort; ++j) {
        int sum = 0;
        for (int i = 0; i < kLong; ++i) {
          sum += kAlong[u][i] * (at(source, i, j) - at(prediction, i, j));
        }
        line[j] = clip_int16(round_shift(sum, forward_column_shift(kLong, bit_depth)));
      }
      for (int v = 0; v < kShort; ++v) {
        int sum = 0;
        for (int j = 0; j < kShort; ++j) sum += kAcross[v][j] * line[j];
        coefficients[folded_position(kLog2Folded, u, v)] =
            clip_int16(round_shift(sum, forward_row_shift(kShort)));
      }
    }
  }

  static void add_inverse(Plane<Pixel> samples, int16_t* coefficients, int bit_depth) {
    for (int i = 0; i < kLong; ++i) {
      int16_t line[kShort];
      for (int v = 0; v < kShort; ++v) {
        int sum = 0;
        for (int u = 0; u < kLong; ++u) {
          sum += kAlong[u][i] * coefficients[folded_position(kLog2Folded, u, v)];
        }
        line[v] = clip_int16(round_shift(sum, kInverseColumnShift));
      }
      for (int j = 0; j < kShort; ++j) {
        int sum = 0;
        for (int v = 0; v < kShort; ++v) sum += kAcross[v][j] * line[v];
        Pixel& sample = at(samples, i, j);
        sample = static_cast<Pixel>(
            clip_sample(sample + round_shift(sum, inverse_row_shift(bit_depth)), bit_depth));
      }
    }
    std::fill_n(coefficients, kLong * kShort, 0);
  }

  static void install(RectangleKernels<Pixel>& kernels) {
    constexpr int kIndex =
        rectangle_index(kLog2Folded, kTall ? TransformShape::tall : TransformShape::wide);
    kernels.forward[kIndex] = forward;
    kernels.add_inverse[kIndex] = add_inverse;
  }
};

}  // namespace

template <typename Pixel>
RectangleKernels<Pixel>::RectangleKernels(InstructionSet set) {
  Rectangle<Pixel, 16, false>::install(*this);
  Rectangle<Pixel, 16, true>::install(*this);
  Rectangle<Pixel, 32, false>::install(*this);
  Rectangle<Pixel, 32, true>::install(*this);
  install_vector_rectangles(*this, set);
}

template struct RectangleKernels<uint8_t>;
template struct RectangleKernels<uint16_t>;

}  // namespace tesela
