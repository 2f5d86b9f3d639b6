// What the vector transforms of both directions share. Compiled once for each target.
//
// Nothing is ever transposed. Each pass is a matrix product by pairwise multiply-adds, in which
// one operand is a pair repeated across lanes: a pair of weights where the data already lies
// along the lanes, and a pair of values where it does not.
#if defined(TESELA_DSP_TRANSFORM_PASSES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_TRANSFORM_PASSES_INL_H_
#undef TESELA_DSP_TRANSFORM_PASSES_INL_H_
#else
#define TESELA_DSP_TRANSFORM_PASSES_INL_H_
#endif

#include <hwy/highway.h>

#include <cstdint>

#include "dsp/sample_lanes-inl.h"
#include "dsp/transform_matrix.h"
#include "dsp/vector_ops-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

/// Sets of one pair of weights for each 32-bit lane.
template <int kSets, int kLanes>
struct alignas(64) WeightPairs {
  template <typename Weight>
  constexpr explicit WeightPairs(Weight weight) {
    for (int set = 0; set < kSets; ++set) {
      for (int i = 0; i < 2 * kLanes; ++i) {
        values[set][i] = static_cast<int16_t>(weight(set, i / 2, i % 2));
      }
    }
  }
  const int16_t* at(int set, int lane = 0) const { return &values[set][2 * lane]; }

  int16_t values[kSets][2 * kLanes] = {};
};

/// A shift that rounds, for sums that began at `bias`.
template <class D>
class Descaler {
 public:
  HWY_INLINE Descaler(D d, int shift) : bias_(hn::Set(d, 1 << (shift - 1))), shift_(shift) {}

  HWY_INLINE hn::Vec<D> bias() const { return bias_; }
  HWY_INLINE hn::Vec<D> operator()(hn::Vec<D> sum) const { return hn::ShiftRightSame(sum, shift_); }
  /// Saturates to 16 bits, in the order of `pack_blocks`.
  HWY_INLINE VecOf<int16_t, D> pack(hn::Vec<D> low, hn::Vec<D> high) const {
    return pack_blocks(hn::Repartition<int16_t, D>(), (*this)(low), (*this)(high));
  }

 private:
  hn::Vec<D> bias_;
  int shift_;
};

/// Picks from the eight 16-bit lanes of each block.
template <int... kLanes, class V>
HWY_INLINE V shuffle_words(V words) {
  alignas(16) static constexpr int16_t kBytePairs[8] = {(0x0100 + 0x0202 * kLanes)...};
  return hn::TableLookupBytes(words, hn::LoadDup128(hn::DFromV<V>(), kBytePairs));
}

/// Turns the two halves of each block into alternate lanes.
template <class V>
HWY_INLINE V zip_block_halves(V words) {
  return shuffle_words<0, 4, 1, 5, 2, 6, 3, 7>(words);
}

/// Repeats one of the four pairs of each block across that block.
template <int kPair, class V>
HWY_INLINE V spread_pair(V words) {
  const hn::DFromV<V> d;
  return hn::BitCast(
      d, hn::Broadcast<kPair>(hn::BitCast(hn::RepartitionToWide<decltype(d)>(), words)));
}

/// The two half-size products into which the symmetry of the DCT splits a line.
template <class D>
struct ParitySums {
  // An implicit constructor would not be compiled for the target.
  HWY_INLINE ParitySums() : even(hn::Zero(D())), odd(hn::Zero(D())) {}

  hn::Vec<D> even;
  hn::Vec<D> odd;
};

/// Distances in int16 values between the pairs that `multiply_lines` reads.
struct PairLayout {
  int line;
  int group;
  int parity;
};

/// Adds to the sums of `kLines` lines the products of their first `groups` even and odd pairs with
/// sets 2 * group + parity of `weights`, for `kSpan` vectors of outputs from `first_lane`.
template <PairLayout kLayout, class D, class Weights, int kLines, int kSpan>
HWY_INLINE void multiply_lines(D d, const int16_t* pairs, int groups, const Weights& weights,
                               int first_lane, ParitySums<D> (&sums)[kLines][kSpan]) {
  const hn::Repartition<int16_t, D> words;
  int group = 0;
  do {
#pragma GCC unroll 8
    for (int line = 0; line < kLines; ++line) {
      const int16_t* pair = pairs + line * kLayout.line;
      const auto even = repeat_pair(words, pair);
      const auto odd = repeat_pair(words, pair + kLayout.parity);
#pragma GCC unroll 2
      for (int i = 0; i < kSpan; ++i) {
        const int lane = first_lane + i * kLanesOf<D>;
        ParitySums<D>& sum = sums[line][i];
        sum.even =
            multiply_add_pairs(d, even, hn::Load(words, weights.at(2 * group, lane)), sum.even);
        sum.odd =
            multiply_add_pairs(d, odd, hn::Load(words, weights.at(2 * group + 1, lane)), sum.odd);
      }
    }
    pairs += kLayout.group;
  } while (++group < groups);
}

template <class D, int kLines, int kSpan>
HWY_INLINE void start_sums(ParitySums<D> (&sums)[kLines][kSpan], hn::Vec<D> even, hn::Vec<D> odd) {
#pragma GCC unroll 8
  for (int i = 0; i < kLines * kSpan; ++i) {
    sums[i / kSpan][i % kSpan].even = even;
    sums[i / kSpan][i % kSpan].odd = odd;
  }
}

/// A 4x4 transform in either direction: `Matrix::weight(output, input)` on columns, then rows.
template <class Matrix>
class Transform4x4 {
 public:
  using Words = hn::CappedTag<int16_t, 16>;
  static constexpr int kRows = kLanesOf<Words> / 4;  ///< In each vector of the result.

  /// Each block of `upper` holds rows 0 and 1, and each of `lower` rows 2 and 3.
  HWY_INLINE Transform4x4(hn::Vec<Words> upper, hn::Vec<Words> lower, int column_shift,
                          int row_shift)
      : even_rows_(hn::InterleaveLower(Words(), upper, lower)),
        odd_rows_(hn::InterleaveUpper(Words(), upper, lower)),
        after_columns_(Sums(), column_shift),
        after_rows_(Sums(), row_shift) {}

  HWY_INLINE hn::Vec<Words> rows_from(int y) const {
    const auto rows = after_columns_.pack(column_pass(y), column_pass(y + 1));
    return after_rows_.pack(row_pass(spread_pair<0>(rows), spread_pair<1>(rows)),
                            row_pass(spread_pair<2>(rows), spread_pair<3>(rows)));
  }

 private:
  using Sums = hn::RepartitionToWide<Words>;

  /// Blocks serve outputs 0, 2, 1 and 3, so that packing two vectors restores raster order.
  static constexpr WeightPairs<2, 16> kColumnWeights{[](int parity, int lane, int member) {
    return Matrix::weight(lane / 8 + (lane / 4 % 2) * 2, parity + 2 * member);
  }};
  static constexpr WeightPairs<2, 4> kRowWeights{
      [](int pair, int lane, int member) { return Matrix::weight(lane, 2 * pair + member); }};

  HWY_INLINE hn::Vec<Sums> column_pass(int y) const {
    const int lane = (y % 2) * 8 + (y / 2) * 4;
    const auto sum = multiply_add_pairs(
        Sums(), even_rows_, hn::Load(Words(), kColumnWeights.at(0, lane)), after_columns_.bias());
    return multiply_add_pairs(Sums(), odd_rows_, hn::Load(Words(), kColumnWeights.at(1, lane)),
                              sum);
  }
  HWY_INLINE hn::Vec<Sums> row_pass(hn::Vec<Words> left, hn::Vec<Words> right) const {
    const auto sum = multiply_add_pairs(Sums(), left, hn::LoadDup128(Words(), kRowWeights.at(0)),
                                        after_rows_.bias());
    return multiply_add_pairs(Sums(), right, hn::LoadDup128(Words(), kRowWeights.at(1)), sum);
  }

  hn::Vec<Words> even_rows_;
  hn::Vec<Words> odd_rows_;
  Descaler<Sums> after_columns_;
  Descaler<Sums> after_rows_;
};

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
