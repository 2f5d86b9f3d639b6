// Each pass is one matrix product, and nothing is transposed: see transform_passes-inl.h.

#include <algorithm>
#include <cstdint>

#include "dsp/rectangle_transform.h"
#include "dsp/transform_matrix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/rectangle_transform_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/transform_passes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

/// The frequency at each place of two folded rows.
constexpr int unfolded(int length, int place) {
  return 2 * (place % (length / 2)) + place / (length / 2);
}

template <int kSize>
constexpr WeightPairs<kSize / 2, kSize> kForwardAlong{[](int set, int lane, int member) {
  return Dct<kSize>::weight(unfolded(kSize, lane), 2 * set + member);
}};
template <int kSize>
constexpr WeightPairs<kSize / 2, kSize> kInverseAlong{[](int set, int lane, int member) {
  return Dct<kSize>::weight(unfolded(kSize, 2 * set + member), lane);
}};
template <int kSize>
constexpr WeightPairs<kSize / 2, kSize> kInverseAcross{
    [](int set, int lane, int member) { return Dct<kSize>::weight(2 * set + member, lane); }};

/// A matrix whose pairs are repeated across the lanes. Distances are in values.
struct Repeated {
  const int16_t* values;
  int to_next_line;
  int to_next_pair;
};

constexpr Repeated in_rows(const int16_t* values, int width) { return {values, width, 2}; }
constexpr Repeated in_zipped_columns(const int16_t* values, int width) {
  return {values, 2, 2 * width};
}

/// `out`, of `kLines` by `kColumns`, is the product of `left` and the `kInner` zipped rows of
/// `right`, shifted and saturated.
template <int kLines, int kInner, int kColumns>
HWY_INLINE void multiply(int16_t* out, Repeated left, const int16_t* right, int shift) {
  using D = hn::CappedTag<int32_t, kColumns>;
  const hn::Repartition<int16_t, D> words;
  const hn::Rebind<int16_t, D> results;
  const Descaler descale(D(), shift);
#pragma GCC unroll 1
  for (int line = 0; line < kLines; line += 4) {
#pragma GCC unroll 1
    for (int x = 0; x < kColumns; x += kLanesOf<D>) {
      hn::Vec<D> sums[4] = {descale.bias(), descale.bias(), descale.bias(), descale.bias()};
#pragma GCC unroll 2
      for (int pair = 0; pair < kInner / 2; ++pair) {
        const auto factors = hn::Load(words, right + 2 * (pair * kColumns + x));
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) {
          const int16_t* values =
              left.values + (line + i) * left.to_next_line + pair * left.to_next_pair;
          sums[i] = multiply_add_pairs(D(), repeat_pair(words, values), factors, sums[i]);
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        hn::Store(hn::DemoteTo(results, descale(sums[i])), results,
                  out + (line + i) * kColumns + x);
      }
    }
  }
}

/// Turns each two rows into one row of pairs.
template <int kWidth, int kHeight>
HWY_INLINE void zip_rows(int16_t* out, const int16_t* rows) {
  using D = hn::CappedTag<uint32_t, kWidth>;
  const hn::Rebind<uint16_t, D> narrow;
  const hn::Rebind<int16_t, D> row;
  const hn::Repartition<int16_t, D> words;
  for (int y = 0; y < kHeight; y += 2) {
    for (int x = 0; x < kWidth; x += kLanesOf<D>) {
      const int16_t* first = rows + y * kWidth + x;
      const auto upper = hn::PromoteTo(D(), hn::BitCast(narrow, hn::Load(row, first)));
      const auto lower = hn::PromoteTo(D(), hn::BitCast(narrow, hn::Load(row, first + kWidth)));
      hn::Store(hn::BitCast(words, hn::Or(upper, hn::ShiftLeft<16>(lower))), words,
                out + y * kWidth + 2 * x);
    }
  }
}

template <typename Pixel, int kWidth, int kHeight>
void forward(int16_t* coefficients, Plane<const Pixel> source, Plane<const Pixel> prediction,
             int bit_depth) {
  constexpr int kLong = std::max(kWidth, kHeight);
  constexpr int kShort = kLong / 4;
  using D = hn::CappedTag<int16_t, 2 * kWidth>;
  alignas(64) int16_t lines[kWidth * kHeight];
  alignas(64) int16_t zipped[kWidth * kHeight];
  for (int y = 0; y < kHeight; y += kRowsPerVector<kWidth, D>) {
    for (int x = 0; x < kWidth; x += kLanesOf<D>) {
      hn::Store(load_difference<kWidth>(D(), source.at(x, y), prediction.at(x, y)), D(),
                lines + y * kWidth + x);
    }
  }
  if constexpr (kWidth < kHeight) zip_rows<kWidth, kHeight>(zipped, lines);
  multiply<kShort, kLong, kLong>(
      coefficients, kWidth < kHeight ? in_zipped_columns(zipped, kWidth) : in_rows(lines, kWidth),
      kForwardAlong<kLong>.at(0), forward_column_shift(kLong, bit_depth));
  zip_rows<kLong, kShort>(zipped, coefficients);
  multiply<kShort, kShort, kLong>(coefficients, in_rows(kMatrix<Dct<kShort>>[0].data(), kShort),
                                  zipped, forward_row_shift(kShort));
}

template <typename Pixel, int kWidth, int kHeight>
void add_inverse(Plane<Pixel> samples, int16_t* coefficients, int bit_depth) {
  constexpr int kLong = std::max(kWidth, kHeight);
  constexpr int kShort = kLong / 4;
  alignas(64) int16_t lines[kWidth * kHeight];
  alignas(64) int16_t zipped[kWidth * kHeight];
  multiply<kShort, kLong, kLong>(lines, in_rows(coefficients, kLong), kInverseAlong<kLong>.at(0),
                                 kInverseColumnShift);
  std::fill_n(coefficients, kWidth * kHeight, 0);
  zip_rows<kLong, kShort>(zipped, lines);
  const int16_t* weights = kInverseAcross<kShort>.at(0);
  multiply<kHeight, kShort, kWidth>(
      lines, in_zipped_columns(kWidth < kHeight ? zipped : weights, kHeight),
      kWidth < kHeight ? weights : zipped, inverse_row_shift(bit_depth));

  using D = hn::CappedTag<int16_t, 2 * kWidth>;
  for (int y = 0; y < kHeight; y += kRowsPerVector<kWidth, D>) {
    for (int x = 0; x < kWidth; x += kLanesOf<D>) {
      const auto sums =
          hn::SaturatedAdd(load_sample_rows<kWidth>(D(), &samples(x, y), samples.stride),
                           hn::Load(D(), lines + y * kWidth + x));
      store_clipped<kWidth>(sums, D(), &samples(x, y), samples.stride, bit_depth);
    }
  }
}

template <typename Pixel, int kWidth, int kHeight>
void install_shape(RectangleKernels<Pixel>& kernels) {
  constexpr int kIndex =
      rectangle_index(floor_log2(kWidth * kHeight) / 2,
                      kWidth < kHeight ? TransformShape::tall : TransformShape::wide);
  kernels.forward[kIndex] = forward<Pixel, kWidth, kHeight>;
  kernels.add_inverse[kIndex] = add_inverse<Pixel, kWidth, kHeight>;
}

template <typename Pixel>
void install(RectangleKernels<Pixel>& kernels) {
  install_shape<Pixel, 16, 4>(kernels);
  install_shape<Pixel, 4, 16>(kernels);
  install_shape<Pixel, 32, 8>(kernels);
  install_shape<Pixel, 8, 32>(kernels);
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_rectangles(RectangleKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_rectangles(RectangleKernels<uint8_t>&, InstructionSet);
template void install_vector_rectangles(RectangleKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
