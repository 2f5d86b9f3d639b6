#include <cstdint>

#include "dsp/transform_matrix.h"
#include "dsp/transform_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/forward_transform_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/transform_passes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

template <typename Pixel, int kSize>
void subtract(int16_t* residual, Plane<const Pixel> source, Plane<const Pixel> prediction) {
  using D = hn::CappedTag<int16_t, 2 * kSize>;
  for (int y = 0; y < kSize; y += kRowsPerVector<kSize, D>) {
    for (int x = 0; x < kSize; x += kLanesOf<D>) {
      hn::Store(load_difference<kSize>(D(), source.at(x, y), prediction.at(x, y)), D(),
                residual + y * kSize + x);
    }
  }
}

template <class D, class V>
HWY_INLINE hn::Vec<D> repeat_block([[maybe_unused]] D d, V block) {
  if constexpr (kBytesOf<D> == 16) {
    return block;
  } else {
    return hn::Combine(d, block, block);
  }
}

template <typename Pixel, class Basis>
void forward_4x4(int16_t* coefficients, Plane<const Pixel> source, Plane<const Pixel> prediction,
                 int bit_depth) {
  using Transform = Transform4x4<Basis>;
  const typename Transform::Words d;
  const hn::Full128<int16_t> block;
  const Transform transform(
      repeat_block(d, load_difference<4>(block, source, prediction)),
      repeat_block(d, load_difference<4>(block, source.at(0, 2), prediction.at(0, 2))),
      forward_column_shift(4, known_bit_depth<Pixel>(bit_depth)), forward_row_shift(4));
  for (int v = 0; v < 4; v += Transform::kRows) {
    hn::Store(transform.rows_from(v), d, coefficients + 4 * v);
  }
}

/// Lane k of set 2 * pair + parity serves frequency 2 * k + parity.
template <int kSize>
constexpr WeightPairs<kSize / 2, kSize / 2> kRowWeights{[](int set, int lane, int member) {
  return Dct<kSize>::weight(2 * lane + set % 2, set / 2 * 2 + member);
}};

/// Block v of each set serves frequency v.
constexpr WeightPairs<2, 32> kColumnWeights8{
    [](int pair, int lane, int member) { return Dct<8>::weight(lane / 4, 2 * pair + member); }};
constexpr WeightPairs<1, 32> kMirrorSigns8{
    [](int /*set*/, int lane, int /*member*/) { return lane / 4 % 2 == 0 ? 1 : -1; }};

/// A row of eight differences, in every block.
template <class D, typename Pixel>
HWY_INLINE hn::Vec<D> repeat_difference(D d, const Pixel* source, const Pixel* prediction) {
  if constexpr (kLanesOf<D> == 8) {
    return hn::Sub(load_sample_rows<8>(d, source, 0), load_sample_rows<8>(d, prediction, 0));
  } else if constexpr (sizeof(Pixel) == 1) {
    const hn::Repartition<uint8_t, D> bytes;
    const auto pairs = hn::InterleaveLower(bytes, repeat_bytes<8>(bytes, source),
                                           repeat_bytes<8>(bytes, prediction));
    const auto plus_minus = hn::BitCast(hn::Repartition<int8_t, D>(), hn::Set(d, -0x00FF));
    return multiply_add_bytes(d, pairs, plus_minus);
  } else {
    const hn::RebindToUnsigned<D> pixels;
    return hn::BitCast(d,
                       hn::Sub(hn::LoadDup128(pixels, source), hn::LoadDup128(pixels, prediction)));
  }
}

/// Transforms the row in each block.
template <class D>
HWY_INLINE hn::Vec<D> transform_rows_of_8(D d, hn::Vec<D> rows) {
  const hn::RepartitionToWide<D> sums;
  const Descaler descale(sums, forward_row_shift(8));
  const auto mirrored = shuffle_words<7, 6, 5, 4, 3, 2, 1, 0>(rows);
  hn::Vec<decltype(sums)> by_parity[2];
#pragma GCC unroll 2
  for (int parity = 0; parity < 2; ++parity) {
    const auto folded = parity == 0 ? hn::Add(rows, mirrored) : hn::Sub(rows, mirrored);
    const auto sum = multiply_add_pairs(
        sums, spread_pair<0>(folded), hn::LoadDup128(d, kRowWeights<8>.at(parity)), descale.bias());
    by_parity[parity] = multiply_add_pairs(sums, spread_pair<1>(folded),
                                           hn::LoadDup128(d, kRowWeights<8>.at(2 + parity)), sum);
  }
  return zip_block_halves(descale.pack(by_parity[0], by_parity[1]));
}

/// Each block of a vector computes one row of coefficients.
template <typename Pixel>
void forward_8x8(int16_t* coefficients, Plane<const Pixel> source, Plane<const Pixel> prediction,
                 int bit_depth) {
  using D = hn::CappedTag<int16_t, 32>;
  const D d;
  const hn::RepartitionToWide<D> sums;
  const Descaler descale(sums, forward_column_shift(8, known_bit_depth<Pixel>(bit_depth)));
  hn::Vec<D> rows[8];
#pragma GCC unroll 8
  for (int y = 0; y < 8; ++y) rows[y] = repeat_difference(d, source.row(y), prediction.row(y));
#pragma GCC unroll 8
  for (int v = 0; v < 8; v += kRowsPerVector<8, D>) {
    const auto signs = hn::Load(d, kMirrorSigns8.at(0, v % 2 * 4));
    auto left = descale.bias();
    auto right = descale.bias();
#pragma GCC unroll 2
    for (int y = 0; y < 4; y += 2) {
      const auto upper = hn::Add(rows[y], hn::Mul(rows[7 - y], signs));
      const auto lower = hn::Add(rows[y + 1], hn::Mul(rows[6 - y], signs));
      const auto weights = hn::Load(d, kColumnWeights8.at(y / 2, 4 * v));
      left = multiply_add_pairs(sums, hn::InterleaveLower(d, upper, lower), weights, left);
      right = multiply_add_pairs(sums, hn::InterleaveUpper(d, upper, lower), weights, right);
    }
    hn::Store(transform_rows_of_8(d, descale.pack(left, right)), d, coefficients + 8 * v);
  }
}

/// Computes frequencies `first`, `first + step` and so on from `kCount` folded rows.
template <int kWidth, int kHeight, class D, int kCount>
HWY_INLINE void multiply_columns(D d, const hn::Vec<D> (&rows)[kCount], int first, int step,
                                 int shift, int16_t* out) {
  const hn::RepartitionToWide<D> sums;
  const Descaler descale(sums, shift);
  hn::Vec<D> pairs[kCount];
#pragma GCC unroll 8
  for (int y = 0; y < kCount; y += 2) {
    pairs[y] = hn::InterleaveLower(d, rows[y], rows[y + 1]);
    pairs[y + 1] = hn::InterleaveUpper(d, rows[y], rows[y + 1]);
  }
#pragma GCC unroll 1
  for (int v = first; v < kHeight; v += step) {
    auto low = descale.bias();
    auto high = descale.bias();
#pragma GCC unroll 8
    for (int y = 0; y < kCount; y += 2) {
      const auto weights = repeat_pair(d, &kMatrix<Dct<kHeight>>[v][y]);
      low = multiply_add_pairs(sums, weights, pairs[y], low);
      high = multiply_add_pairs(sums, weights, pairs[y + 1], high);
    }
    hn::Store(descale.pack(low, high), d, out + v * kWidth);
  }
}

/// Folds the rows in half, for the odd frequencies, until four are left. A sum of more than eight
/// 12-bit differences would overflow.
template <int kWidth, int kHeight, class D, int kCount>
HWY_INLINE void transform_columns(D d, const hn::Vec<D> (&rows)[kCount], int shift, int16_t* out) {
  constexpr int kStep = kHeight / kCount;
  if constexpr (kCount == 4) {
    multiply_columns<kWidth, kHeight>(d, rows, 0, kStep, shift, out);
  } else {
    hn::Vec<D> sums[kCount / 2];
    hn::Vec<D> differences[kCount / 2];
#pragma GCC unroll 16
    for (int y = 0; y < kCount / 2; ++y) {
      sums[y] = hn::Add(rows[y], rows[kCount - 1 - y]);
      differences[y] = hn::Sub(rows[y], rows[kCount - 1 - y]);
    }
    multiply_columns<kWidth, kHeight>(d, differences, kStep, 2 * kStep, shift, out);
    transform_columns<kWidth, kHeight>(d, sums, shift, out);
  }
}

template <class D>
HWY_INLINE hn::Vec<D> reverse_words([[maybe_unused]] D d, hn::Vec<D> words) {
  if constexpr (kBytesOf<D> == 16) {
    return shuffle_words<7, 6, 5, 4, 3, 2, 1, 0>(words);
  } else if constexpr (HWY_TARGET == HWY_AVX2) {
    return hn::SwapAdjacentBlocks(shuffle_words<7, 6, 5, 4, 3, 2, 1, 0>(words));
  } else {
    return hn::Reverse(d, words);
  }
}

/// Each row of `folded` gets the sums of mirrored values, then their differences.
template <int kWidth, int kHeight>
HWY_INLINE void fold_rows(const int16_t* rows, int16_t* folded) {
  using D = hn::CappedTag<int16_t, kWidth / 2>;
  const D d;
#pragma GCC unroll 4
  for (int row = 0; row < kWidth * kHeight; row += kWidth) {
    for (int x = 0; x < kWidth / 2; x += kLanesOf<D>) {
      const auto left = hn::Load(d, rows + row + x);
      const auto right = reverse_words(d, hn::Load(d, rows + row + kWidth - kLanesOf<D> - x));
      hn::Store(hn::Add(left, right), d, folded + row + x);
      hn::Store(hn::Sub(left, right), d, folded + row + kWidth / 2 + x);
    }
  }
}

template <int kWidth, int kHeight>
HWY_NOINLINE void transform_rows(int16_t* block) {
  using D = hn::CappedTag<int32_t, kWidth / 2>;
  constexpr int kSpan = kLanesOf<D> < kWidth / 2 ? 2 : 1;
  constexpr int kLines = 4 / kSpan;
  constexpr PairLayout kLayout{.line = kWidth, .group = 2, .parity = kWidth / 2};
  const Descaler descale(D(), forward_row_shift(kWidth));
  alignas(64) int16_t folded[kWidth * kHeight];
  fold_rows<kWidth, kHeight>(block, folded);
  for (int v = 0; v < kHeight; v += kLines) {
    for (int lane = 0; lane < kWidth / 2; lane += kSpan * kLanesOf<D>) {
      ParitySums<D> sums[kLines][kSpan];
      start_sums(sums, descale.bias(), descale.bias());
      multiply_lines<kLayout>(D(), folded + v * kWidth, kWidth / 4, kRowWeights<kWidth>, lane,
                              sums);
#pragma GCC unroll 4
      for (int i = 0; i < kLines * kSpan; ++i) {
        const ParitySums<D>& sum = sums[i / kSpan][i % kSpan];
        const int u = 2 * (lane + i % kSpan * kLanesOf<D>);
        hn::Store(zip_block_halves(descale.pack(sum.even, sum.odd)), hn::Repartition<int16_t, D>(),
                  block + (v + i / kSpan) * kWidth + u);
      }
    }
  }
}

template <typename Pixel, int kWidth, int kHeight = kWidth>
void forward_large(int16_t* coefficients, Plane<const Pixel> source, Plane<const Pixel> prediction,
                   int bit_depth) {
  using D = hn::CappedTag<int16_t, kWidth>;
  const int shift = forward_column_shift(kHeight, known_bit_depth<Pixel>(bit_depth));
#pragma GCC unroll 1
  for (int x = 0; x < kWidth; x += kLanesOf<D>) {
    hn::Vec<D> rows[kHeight];
#pragma GCC unroll 4
    for (int y = 0; y < kHeight; ++y) {
      rows[y] = load_difference<kWidth>(D(), source.at(x, y), prediction.at(x, y));
    }
    transform_columns<kWidth, kHeight>(D(), rows, shift, coefficients + x);
  }
  transform_rows<kWidth, kHeight>(coefficients);
}

template <typename Pixel>
void install(TransformKernels<Pixel>& kernels) {
  kernels.forward[kDst4] = forward_4x4<Pixel, Dst>;
  kernels.forward[kDct4] = forward_4x4<Pixel, Dct<4>>;
  kernels.forward[kDct8] = forward_8x8<Pixel>;
  kernels.forward[kDct16] = forward_large<Pixel, 16>;
  kernels.forward[kDct32] = forward_large<Pixel, 32>;
  kernels.subtract[0] = subtract<Pixel, 4>;
  kernels.subtract[1] = subtract<Pixel, 8>;
  kernels.subtract[2] = subtract<Pixel, 16>;
  kernels.subtract[3] = subtract<Pixel, 32>;
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_forward_transforms(TransformKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_forward_transforms(TransformKernels<uint8_t>&, InstructionSet);
template void install_vector_forward_transforms(TransformKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
