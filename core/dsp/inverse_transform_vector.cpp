#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "base/arithmetic.h"
#include "dsp/transform_matrix.h"
#include "dsp/transform_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/inverse_transform_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/dispatch.h"
#include "dsp/transform_passes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

// The transforms write to either of these. `put` takes part of row `y`, or as many whole rows as
// the vector holds, downwards or (for a `kRowStep` of -1) upwards. `fill` puts one value
// everywhere.

struct ResidualOutput {
  template <int kWidth, int kRowStep = 1, class D>
  HWY_INLINE void put(D d, hn::Vec<D> values, int x, int y, int /*bit_depth*/) const {
    if constexpr (kRowStep == 1) {
      hn::Store(values, d, residual + y * kWidth + x);
    } else {
      store_rows<kWidth>(values, d, residual + y * kWidth + x, kRowStep * kWidth);
    }
  }

  template <int kWidth, int kHeight>
  HWY_INLINE void fill(int value, int /*bit_depth*/) const {
    using D = hn::CappedTag<int16_t, 32>;
    for (int i = 0; i < kWidth * kHeight; i += kLanesOf<D>) {
      hn::Store(hn::Set(D(), static_cast<int16_t>(value)), D(), residual + i);
    }
  }

  static int depth(int bit_depth) { return bit_depth; }

  int16_t* residual;
};

template <typename Pixel>
struct SampleOutput {
  template <int kWidth, int kRowStep = 1, class D>
  HWY_INLINE void put(D d, hn::Vec<D> values, int x, int y, int bit_depth) const {
    const ptrdiff_t stride = kRowStep * samples.stride;
    const auto sums = hn::SaturatedAdd(load_sample_rows<kWidth>(d, &samples(x, y), stride), values);
    store_clipped<kWidth>(sums, d, &samples(x, y), stride, bit_depth);
  }

  template <int kWidth, int kHeight>
  HWY_INLINE void fill(int value, int bit_depth) const {
    using D = hn::CappedTag<Pixel, kWidth>;
    const D d;
    const int maximum = (1 << bit_depth) - 1;
    const auto rise = hn::Set(d, static_cast<Pixel>(clip(value, 0, maximum)));
    const auto fall = hn::Set(d, static_cast<Pixel>(clip(-value, 0, maximum)));
#pragma GCC unroll 8
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; x += kLanesOf<D>) {
        auto sums = hn::SaturatedSub(hn::SaturatedAdd(hn::LoadU(d, &samples(x, y)), rise), fall);
        if constexpr (sizeof(Pixel) > 1)
          sums = hn::Min(sums, hn::Set(d, static_cast<Pixel>(maximum)));
        hn::StoreU(sums, d, &samples(x, y));
      }
    }
  }

  static int depth(int bit_depth) { return known_bit_depth<Pixel>(bit_depth); }

  Plane<Pixel> samples;
};

template <typename Pixel, int kSize>
void add_residual(Plane<Pixel> samples, const int16_t* residual, int bit_depth) {
  using D = hn::CappedTag<int16_t, 2 * kSize>;
  const SampleOutput<Pixel> output{samples};
  for (int y = 0; y < kSize; y += kRowsPerVector<kSize, D>) {
    for (int x = 0; x < kSize; x += kLanesOf<D>) {
      output.template put<kSize>(D(), hn::Load(D(), residual + y * kSize + x), x, y, bit_depth);
    }
  }
}

template <int kCount>
HWY_INLINE void clear(int16_t* coefficients) {
  using D = hn::CappedTag<int16_t, kCount>;
#pragma GCC unroll 8
  for (int i = 0; i < kCount; i += kLanesOf<D>) hn::Store(hn::Zero(D()), D(), coefficients + i);
}

template <class Basis>
struct Transposed {
  static constexpr int weight(int position, int frequency) {
    return Basis::weight(frequency, position);
  }
};

/// Ignores the extent: a mispredicted branch would cost more than the whole transform.
template <class Basis, class Output>
HWY_INLINE void inverse_4x4(Output output, int16_t* coefficients, int bit_depth) {
  using Transform = Transform4x4<Transposed<Basis>>;
  const typename Transform::Words d;
  const Transform transform(hn::LoadDup128(d, coefficients), hn::LoadDup128(d, coefficients + 8),
                            kInverseColumnShift, inverse_row_shift(bit_depth));
  clear<16>(coefficients);
  for (int y = 0; y < 4; y += Transform::kRows) {
    output.template put<4>(d, transform.rows_from(y), 0, y, bit_depth);
  }
}

/// Frequencies go in groups of four. Set 2 * group + parity pairs the even or the odd two.
constexpr int paired_frequency(int set, int member) { return set / 2 * 4 + set % 2 + 2 * member; }

/// A lane for each position of the first half.
template <int kSize>
constexpr WeightPairs<kSize / 2, kSize / 2> kWeights{[](int set, int lane, int member) {
  return Dct<kSize>::weight(paired_frequency(set, member), lane);
}};

/// A block for each position of the first half.
constexpr WeightPairs<4, 16> kColumnWeights8{[](int set, int lane, int member) {
  return Dct<8>::weight(paired_frequency(set, member), lane / 4);
}};

/// Transforms the row in each block, of which `kGroups` groups can be nonzero.
template <int kGroups, class D>
HWY_INLINE hn::Vec<D> transform_rows_of_8(D d, hn::Vec<D> rows, int shift) {
  const hn::RepartitionToWide<D> sums;
  const Descaler descale(sums, shift);
  const auto& weights = kWeights<8>;
  const auto pairs = shuffle_words<0, 2, 1, 3, 4, 6, 5, 7>(rows);
  auto even = multiply_add_pairs(sums, spread_pair<0>(pairs), hn::LoadDup128(d, weights.at(0)),
                                 descale.bias());
  auto odd = multiply_add_pairs(sums, spread_pair<1>(pairs), hn::LoadDup128(d, weights.at(1)));
  if constexpr (kGroups == 2) {
    even = multiply_add_pairs(sums, spread_pair<2>(pairs), hn::LoadDup128(d, weights.at(2)), even);
    odd = multiply_add_pairs(sums, spread_pair<3>(pairs), hn::LoadDup128(d, weights.at(3)), odd);
  }
  return shuffle_words<0, 1, 2, 3, 7, 6, 5, 4>(
      descale.pack(hn::Add(even, odd), hn::Sub(even, odd)));
}

/// Each block of a vector computes one row and its mirror image, from the first `kGroups` groups
/// of both rows and columns.
template <int kGroups, class Output>
HWY_INLINE void inverse_8x8(Output output, int16_t* coefficients, int bit_depth) {
  using D = hn::CappedTag<int16_t, 32>;
  using Sums = hn::RepartitionToWide<D>;
  const D d;
  const Descaler descale(Sums(), kInverseColumnShift);
  hn::Vec<D> pairs[2 * kGroups][2];
#pragma GCC unroll 4
  for (int set = 0; set < 2 * kGroups; ++set) {
    const auto first = hn::LoadDup128(d, coefficients + 8 * paired_frequency(set, 0));
    const auto second = hn::LoadDup128(d, coefficients + 8 * paired_frequency(set, 1));
    pairs[set][0] = hn::InterleaveLower(d, first, second);
    pairs[set][1] = hn::InterleaveUpper(d, first, second);
  }
  clear<32 * kGroups>(coefficients);
  for (int y = 0; y < 4; y += kRowsPerVector<8, D>) {
    hn::Vec<Sums> upper[kGroups];
    hn::Vec<Sums> lower[kGroups];
#pragma GCC unroll 2
    for (int group = 0; group < kGroups; ++group) {
      auto even = descale.bias();
      auto odd = hn::Zero(Sums());
#pragma GCC unroll 2
      for (int set = 0; set < 2 * kGroups; set += 2) {
        even = multiply_add_pairs(Sums(), pairs[set][group],
                                  hn::Load(d, kColumnWeights8.at(set, 4 * y)), even);
        odd = multiply_add_pairs(Sums(), pairs[set + 1][group],
                                 hn::Load(d, kColumnWeights8.at(set + 1, 4 * y)), odd);
      }
      upper[group] = hn::Add(even, odd);
      lower[group] = hn::Sub(even, odd);
    }
    const int shift = inverse_row_shift(bit_depth);
    const auto upper_rows = descale.pack(upper[0], upper[kGroups - 1]);
    const auto lower_rows = descale.pack(lower[0], lower[kGroups - 1]);
    output.template put<8>(d, transform_rows_of_8<kGroups>(d, upper_rows, shift), 0, y, bit_depth);
    output.template put<8, -1>(d, transform_rows_of_8<kGroups>(d, lower_rows, shift), 0, 7 - y,
                               bit_depth);
  }
}

/// Transforms of 16 and 32, whose work is in proportion to the groups within the extent. Between
/// steps, values lie in memory in the pairs that the next step repeats across its lanes.
template <int kWidth, int kHeight>
class LargeInverse {
 public:
  /// Clears the coefficients, too.
  HWY_NOINLINE void transform_columns(int16_t* coefficients, CoefficientExtent extent) {
    alignas(64) int16_t row_pairs[kHeight / 2][2 * kWidth];
    const int row_groups = (extent.rows + 3) >> 2;
    column_groups_ = (extent.columns + 3) >> 2;
    pair_rows(coefficients, row_groups, extent.columns, row_pairs);
    for (int group = 0; group < column_groups_; ++group) {
      transform_column_group(row_pairs[0] + place_of_group(group), row_groups, group);
    }
  }

  template <class Output>
  HWY_INLINE void transform_rows(Output output, int bit_depth) const {
    using D = hn::CappedTag<int32_t, kWidth / 2>;
    constexpr int kSpan = kLanesOf<D> < kWidth / 2 ? 2 : 1;
    constexpr int kLines = 4 / kSpan;
    constexpr PairLayout kLayout{.line = 2, .group = 4 * kHeight, .parity = 2 * kHeight};
    const Descaler descale(D(), inverse_row_shift(bit_depth));
#pragma GCC unroll 1
    for (int y = 0; y < kHeight; y += kLines) {
#pragma GCC unroll 1
      for (int x = 0; x < kWidth / 2; x += kSpan * kLanesOf<D>) {
        ParitySums<D> sums[kLines][kSpan];
        start_sums(sums, descale.bias(), hn::Zero(D()));
        multiply_lines<kLayout>(D(), column_pairs_[0] + 2 * y, column_groups_, kWeights<kWidth>, x,
                                sums);
#pragma GCC unroll 4
        for (int line = 0; line < kLines; ++line) {
          put_row(output, sums[line], descale, x, y + line, bit_depth);
        }
      }
    }
  }

 private:
  using Row = hn::CappedTag<int16_t, kWidth>;

  static HWY_INLINE void pair_rows(int16_t* coefficients, int row_groups, int columns,
                                   int16_t (&row_pairs)[kHeight / 2][2 * kWidth]) {
    const Row d;
    for (int group = 0; group < row_groups; ++group) {
      for (int u = 0; u < kWidth; u += kLanesOf<Row>) {
#pragma GCC unroll 2
        for (int parity = 0; parity < 2; ++parity) {
          const int set = 2 * group + parity;
          int16_t* row = coefficients + (4 * group + parity) * kWidth + u;
          const auto first = hn::Load(d, row);
          const auto second = hn::Load(d, row + 2 * kWidth);
          hn::Store(hn::Zero(d), d, row);
          hn::Store(hn::Zero(d), d, row + 2 * kWidth);
          hn::Store(hn::InterleaveLower(d, first, second), d, row_pairs[set] + 2 * u);
          hn::Store(hn::InterleaveUpper(d, first, second), d,
                    row_pairs[set] + 2 * u + kLanesOf<Row>);
        }
        if (u + kLanesOf<Row> >= columns) break;
      }
    }
  }

  /// Interleaving works within blocks, so it puts a vector's even groups before its odd ones.
  static HWY_INLINE unsigned place_of_group(unsigned group) {
    constexpr unsigned kGroups = kLanesOf<Row> / 4;
    return 8 * (group / kGroups * kGroups + group % 2 * (kGroups / 2) + group % kGroups / 2);
  }

  HWY_INLINE void transform_column_group(const int16_t* row_pairs, int row_groups, int group) {
    using D = hn::CappedTag<int32_t, kHeight / 2>;
    constexpr PairLayout kLayout{.line = 2, .group = 4 * kWidth, .parity = 2 * kWidth};
    const hn::Repartition<int16_t, D> words;
    const Descaler descale(D(), kInverseColumnShift);
#pragma GCC unroll 1
    for (int y = 0; y < kHeight / 2; y += kLanesOf<D>) {
      ParitySums<D> sums[4][1];
      start_sums(sums, descale.bias(), hn::Zero(D()));
      multiply_lines<kLayout>(D(), row_pairs, row_groups, kWeights<kHeight>, y, sums);
#pragma GCC unroll 2
      for (int parity = 0; parity < 2; ++parity) {
        const ParitySums<D>& first = sums[parity][0];
        const ParitySums<D>& second = sums[parity + 2][0];
        const auto upper =
            descale.pack(hn::Add(first.even, first.odd), hn::Add(second.even, second.odd));
        const auto lower =
            descale.pack(hn::Sub(first.even, first.odd), hn::Sub(second.even, second.odd));
        const auto mirrored = hn::Reverse(D(), hn::BitCast(D(), zip_block_halves(lower)));
        int16_t* pairs = column_pairs_[2 * group + parity];
        hn::Store(zip_block_halves(upper), words, pairs + 2 * y);
        hn::Store(hn::BitCast(words, mirrored), words, pairs + 2 * (kHeight - kLanesOf<D> - y));
      }
    }
  }

  /// Packs `low` into the lower half of a vector and `high` into the upper.
  template <class D>
  static HWY_INLINE auto pack_in_order(const Descaler<D>& descale, hn::Vec<D> low,
                                       hn::Vec<D> high) {
    const auto packed = descale.pack(low, high);
    if constexpr (kBytesOf<D> == 16) {
      return packed;
    } else {
      alignas(64) static constexpr int32_t kOrders[2][16] = {
          {0, 1, 4, 5, 2, 3, 6, 7}, {0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15}};
      const auto order = hn::SetTableIndices(D(), kOrders[kBytesOf<D> / 64]);
      return hn::BitCast(hn::Repartition<int16_t, D>(),
                         hn::TableLookupLanes(hn::BitCast(D(), packed), order));
    }
  }

  /// The same, with `high` reversed.
  template <class D>
  static HWY_INLINE auto pack_mirrored(const Descaler<D>& descale, hn::Vec<D> low,
                                       hn::Vec<D> high) {
#if HWY_TARGET == HWY_AVX3_DL
    const hn::Repartition<uint8_t, D> bytes;
    static constexpr auto kOrder = [] {
      std::array<uint8_t, kBytesOf<D>> order{};
      for (int i = 0; i < kBytesOf<D>; ++i) {
        const bool is_high = i >= kBytesOf<D> / 2;
        const int lane = (is_high ? kBytesOf<D> - 1 - i : i) / 2;
        order[i] = static_cast<uint8_t>(lane / 4 * 16 + (is_high ? 8 : 0) + lane % 4 * 2 + i % 2);
      }
      return order;
    }();
    const auto packed = hn::BitCast(bytes, descale.pack(low, high));
    return hn::BitCast(hn::Repartition<int16_t, D>(),
                       permute_bytes(bytes, packed, hn::LoadU(bytes, kOrder.data())));
#else
    return pack_in_order(descale, low, hn::Reverse(D(), high));
#endif
  }

  /// Writes the positions from `x` that `sums` covers, and their mirror images.
  template <class Output, class D, int kSpan>
  static HWY_INLINE void put_row(Output output, const ParitySums<D> (&sums)[kSpan],
                                 const Descaler<D>& descale, int x, int y, int bit_depth) {
    const hn::Repartition<int16_t, D> words;
    const auto left = hn::Add(sums[0].even, sums[0].odd);
    const auto right = hn::Sub(sums[0].even, sums[0].odd);
    if constexpr (kSpan == 1) {
      output.template put<kWidth>(words, pack_mirrored(descale, left, right), x, y, bit_depth);
    } else {
      const auto inner_left = hn::Add(sums[1].even, sums[1].odd);
      const auto inner_right = hn::Reverse(D(), hn::Sub(sums[1].even, sums[1].odd));
      output.template put<kWidth>(words, pack_in_order(descale, left, inner_left), x, y, bit_depth);
      output.template put<kWidth>(words,
                                  pack_in_order(descale, inner_right, hn::Reverse(D(), right)),
                                  kWidth - 2 * kLanesOf<D> - x, y, bit_depth);
    }
  }

  alignas(64) int16_t column_pairs_[kWidth / 2][2 * kHeight];
  int column_groups_;
};

/// Out of line, so that flat blocks do not pay for its stack frame.
template <int kWidth, int kHeight, class Output>
HWY_NOINLINE void inverse_large(Output output, int16_t* coefficients, CoefficientExtent extent,
                                int bit_depth) {
  LargeInverse<kWidth, kHeight> transform;
  transform.transform_columns(coefficients, extent);
  transform.transform_rows(output, Output::depth(bit_depth));
}

template <class Basis, class Output>
HWY_INLINE void inverse_to(Output output, int16_t* coefficients,
                           [[maybe_unused]] CoefficientExtent extent, int any_bit_depth) {
  constexpr int kSize = Basis::kSize;
  const int bit_depth = Output::depth(any_bit_depth);
  if constexpr (kSize == 4) {
    inverse_4x4<Basis>(output, coefficients, bit_depth);
  } else if ((extent.columns | extent.rows) == 1) {
    constexpr int kWeight = Basis::weight(0, 0);
    const int column = round_shift(kWeight * coefficients[0], kInverseColumnShift);
    coefficients[0] = 0;
    output.template fill<kSize, kSize>(round_shift(kWeight * column, inverse_row_shift(bit_depth)),
                                       bit_depth);
  } else if constexpr (kSize > 8) {
    inverse_large<kSize, kSize>(output, coefficients, extent, bit_depth);
  } else if (HWY_MAX_BYTES < 64 && std::max(extent.columns, extent.rows) <= 4) {
    // With the widest vectors, this saves too little to risk a branch.
    inverse_8x8<1>(output, coefficients, bit_depth);
  } else {
    inverse_8x8<2>(output, coefficients, bit_depth);
  }
}

template <class Basis>
void inverse(int16_t* residual, int16_t* coefficients, CoefficientExtent extent, int bit_depth) {
  inverse_to<Basis>(ResidualOutput{residual}, coefficients, extent, bit_depth);
}

template <typename Pixel, class Basis>
void add_inverse(Plane<Pixel> samples, int16_t* coefficients, CoefficientExtent extent,
                 int bit_depth) {
  inverse_to<Basis>(SampleOutput<Pixel>{samples}, coefficients, extent, bit_depth);
}

template <class Basis, typename Pixel>
void install_kind(TransformKernels<Pixel>& kernels, TransformKind kind) {
  kernels.inverse[kind] = inverse<Basis>;
  kernels.add_inverse[kind] = add_inverse<Pixel, Basis>;
  kernels.add_residual[floor_log2(Basis::kSize) - 2] = add_residual<Pixel, Basis::kSize>;
}

template <typename Pixel>
void install(TransformKernels<Pixel>& kernels) {
  install_kind<Dst>(kernels, kDst4);
  install_kind<Dct<4>>(kernels, kDct4);
  install_kind<Dct<8>>(kernels, kDct8);
  install_kind<Dct<16>>(kernels, kDct16);
  install_kind<Dct<32>>(kernels, kDct32);
}

}  // namespace
#endif  // TESELA_VECTOR_TARGET
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_inverse_transforms(TransformKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install<Pixel>, kernels);
}

template void install_vector_inverse_transforms(TransformKernels<uint8_t>&, InstructionSet);
template void install_vector_inverse_transforms(TransformKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif  // HWY_ONCE
