// The vector filters of inter prediction. A block is cut into vertical strips, and a source walks
// down one strip: each call of its `next` returns the 14-bit prediction of one tile.
#if defined(TESELA_DSP_INTER_SOURCES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_INTER_SOURCES_INL_H_
#undef TESELA_DSP_INTER_SOURCES_INL_H_
#else
#define TESELA_DSP_INTER_SOURCES_INL_H_
#endif

#include <algorithm>

#include "dsp/inter_filters.h"
#include "dsp/inter_shuffles.h"
#include "dsp/vector_ops-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

inline constexpr int kWidestStrip = kLanesOf<hn::ScalableTag<int16_t>>;

/// What one vector of int16 covers: a row of the widest strip, or two rows of any other.
template <int kColumns>
struct StripTile {
  static constexpr int kWidth = kColumns;
  static constexpr int kRows = kWidth == kWidestStrip ? 1 : 2;
  using Words = hn::CappedTag<int16_t, size_t{kWidth} * kRows>;
  using Bytes = hn::Repartition<uint8_t, Words>;
  using Sums = hn::Repartition<int32_t, Words>;
  using Vector = hn::Vec<Words>;
};

/// A filter as pairs of adjacent taps, each repeated across a vector of `Tap` lanes.
template <class Tile, int kTaps, typename Tap>
struct TapPairs {
  using D = hn::Repartition<Tap, typename Tile::Words>;

  HWY_INLINE explicit TapPairs(int fraction) {
    const Tap* taps = interpolation_filter<kTaps, Tap>(fraction);
    for (int i = 0; i < kTaps / 2; ++i) {
      pairs[i] = repeat_group<hwy::MakeWide<Tap>>(D(), taps + 2 * i);
    }
  }

  hn::Vec<D> pairs[kTaps / 2];
};

/// Shifts two vectors of 32-bit sums and packs them into a tile.
template <class Tile, class V>
HWY_INLINE typename Tile::Vector narrow_sums(V low, V high, int shift) {
  return pack_blocks(typename Tile::Words(), hn::ShiftRightSame(low, shift),
                     hn::ShiftRightSame(high, shift));
}

// Row filters map the address of a tile in the reference to its values.

/// The samples as they are.
template <class Tile>
struct Unfiltered {
  template <typename Pixel>
  HWY_INLINE typename Tile::Vector operator()(const Pixel* samples, ptrdiff_t stride) const {
    return load_sample_rows<Tile::kWidth>(typename Tile::Words(), samples, stride);
  }
};

/// The samples, scaled to 14 bits.
template <class Tile>
struct Scaled {
  template <typename Pixel>
  HWY_INLINE typename Tile::Vector operator()(const Pixel* samples, ptrdiff_t stride) const {
    return hn::ShiftLeftSame(Unfiltered<Tile>()(samples, stride), kIntermediateDepth - bit_depth);
  }

  int bit_depth;
};

/// The horizontal filter of 8-bit samples, two taps at a time.
template <class Tile, int kTaps>
class BytePairFilter {
 public:
  HWY_INLINE BytePairFilter(int fraction, int /*bit_depth*/) : taps_(fraction) {}

  HWY_INLINE typename Tile::Vector operator()(const uint8_t* samples, ptrdiff_t stride) const {
    const typename Tile::Words d;
    const uint8_t* first = samples - kTapsBefore<kTaps>;
    auto sum = multiply_add_bytes(d, sample_pairs(first, stride, 0), taps_.pairs[0]);
    for (int i = 1; i < kTaps / 2; ++i) {
      sum = hn::Add(sum, multiply_add_bytes(d, sample_pairs(first, stride, i), taps_.pairs[i]));
    }
    return sum;
  }

 private:
  using Bytes = typename Tile::Bytes;

  /// For each output, the two samples that meet the given pair of taps.
  static HWY_INLINE hn::Vec<Bytes> sample_pairs(const uint8_t* first, ptrdiff_t stride, int pair) {
    const Bytes d;
    if constexpr (Tile::kWidth == 4) {
      return hn::TableLookupBytes(load_rows<8>(d, first + pair / 2 * 4, stride),
                                  hn::LoadDup128(d, kTwoRowBytePairs[pair % 2]));
    } else {
      // Each block of the vector holds the 15 samples that its eight outputs need.
      return hn::TableLookupBytes(load_rows<16>(d, first, Tile::kRows == 1 ? 8 : stride),
                                  hn::LoadDup128(d, kBytePairs[pair]));
    }
  }

  TapPairs<Tile, kTaps, int8_t> taps_;
};

#if HWY_TARGET == HWY_AVX3_DL
/// The horizontal filter of 8-bit samples, four taps at a time.
template <class Tile, int kTaps>
class ByteQuadFilter {
 public:
  HWY_INLINE ByteQuadFilter(int fraction, int /*bit_depth*/) {
    for (int i = 0; i < kTaps / 4; ++i) {
      quads_[i] = repeat_group<int32_t>(Taps(), interpolation_filter<kTaps>(fraction) + 4 * i);
    }
  }

  HWY_INLINE typename Tile::Vector operator()(const uint8_t* samples, ptrdiff_t stride) const {
    const Bytes bytes;
    const typename Tile::Sums d;
    auto rows = load_rows<2 * Tile::kWidth>(bytes, samples - kTapsBefore<kTaps>, stride);
    asm("" : "+v"(rows.raw));  // Or GCC repeats the unaligned load in each permutation.
    auto low = hn::Zero(d);
    auto high = hn::Zero(d);
    auto quads = sample_quads(rows, 0);
    for (int i = 0; i < kTaps / 4; ++i) {
      low = multiply_add_quads(d, quads, quads_[i], low);
      quads = sample_quads(rows, i + 1);
      high = multiply_add_quads(d, quads, quads_[i], high);
    }
    return pack_blocks(typename Tile::Words(), low, high);
  }

 private:
  using Bytes = typename Tile::Bytes;
  using Taps = hn::RebindToSigned<Bytes>;

  static HWY_INLINE hn::Vec<Bytes> sample_quads(hn::Vec<Bytes> rows, int quad) {
    return permute_bytes(Bytes(), rows, hn::LoadU(Bytes(), kByteQuads<Tile::kWidth>[quad].data()));
  }

  hn::Vec<Taps> quads_[kTaps / 4];
};

template <class Tile, int kTaps>
using ByteFilter = std::conditional_t<(Tile::kWidth > 4), ByteQuadFilter<Tile, kTaps>,
                                      BytePairFilter<Tile, kTaps>>;
#else
template <class Tile, int kTaps>
using ByteFilter = BytePairFilter<Tile, kTaps>;
#endif

/// The horizontal filter of 16-bit samples.
template <class Tile, int kTaps>
class WordFilter {
 public:
  HWY_INLINE WordFilter(int fraction, int bit_depth) : taps_(fraction), shift_(bit_depth - 8) {}

  HWY_INLINE typename Tile::Vector operator()(const uint16_t* samples, ptrdiff_t stride) const {
    // A block of sums is four outputs. The next four lie further right, or else in the next row.
    const uint16_t* first = samples - kTapsBefore<kTaps>;
    const uint16_t* second = first + (Tile::kWidth == 4 ? stride : 4);
    return narrow_sums<Tile>(sums(first, stride), sums(second, stride), shift_);
  }

 private:
  static HWY_INLINE typename Tile::Vector sample_pairs(const uint16_t* first, ptrdiff_t stride,
                                                       int pair) {
    const typename Tile::Words d;
    const auto rows = load_sample_rows<std::max(Tile::kWidth, 8)>(d, first + pair / 2 * 4, stride);
    const auto indices = hn::LoadDup128(typename Tile::Bytes(), kWordPairs[pair % 2]);
    return hn::TableLookupBytes(rows, hn::BitCast(d, indices));
  }

  HWY_INLINE hn::Vec<typename Tile::Sums> sums(const uint16_t* first, ptrdiff_t stride) const {
    const typename Tile::Sums d;
    auto sum = multiply_add_pairs(d, sample_pairs(first, stride, 0), taps_.pairs[0]);
    for (int i = 1; i < kTaps / 2; ++i) {
      sum = multiply_add_pairs(d, sample_pairs(first, stride, i), taps_.pairs[i], sum);
    }
    return sum;
  }

  TapPairs<Tile, kTaps, int16_t> taps_;
  int shift_;
};

template <class Tile, int kTaps, typename Pixel>
using HorizontalFilter =
    std::conditional_t<sizeof(Pixel) == 1, ByteFilter<Tile, kTaps>, WordFilter<Tile, kTaps>>;

// Column filters interleave each row with the one below, and sum every kStep-th of these pairs.

/// The vertical filter of 8-bit samples.
template <class Tile, int kTaps>
class ByteColumnFilter {
 public:
  using Vector = typename Tile::Vector;
  using RowPair = hn::Vec<typename Tile::Bytes>;

  HWY_INLINE explicit ByteColumnFilter(int fraction) : taps_(fraction) {}

  static HWY_INLINE RowPair interleave(Vector upper, Vector lower) {
    return hn::BitCast(typename Tile::Bytes(), hn::Or(upper, hn::ShiftLeft<8>(lower)));
  }

  template <int kStep>
  HWY_INLINE Vector apply(const RowPair* rows) const {
    const typename Tile::Words d;
    auto sum = multiply_add_bytes(d, rows[0], taps_.pairs[0]);
    for (int i = 1; i < kTaps / 2; ++i) {
      sum = hn::Add(sum, multiply_add_bytes(d, rows[i * kStep], taps_.pairs[i]));
    }
    return sum;
  }

 private:
  TapPairs<Tile, kTaps, int8_t> taps_;
};

/// The vertical filter of 16-bit values. It adds `kBias` to its results.
template <class Tile, int kTaps, int kBias>
class WordColumnFilter {
 public:
  using Vector = typename Tile::Vector;
  struct RowPair {
    // GCC would compile an implicit constructor without the target's attributes.
    HWY_INLINE RowPair() : RowPair(Vector(), Vector()) {}
    HWY_INLINE RowPair(Vector low_half, Vector high_half) : low(low_half), high(high_half) {}

    Vector low;
    Vector high;
  };

  HWY_INLINE WordColumnFilter(int fraction, int shift) : taps_(fraction), shift_(shift) {}

  static HWY_INLINE RowPair interleave(Vector upper, Vector lower) {
    const typename Tile::Words d;
    return {hn::InterleaveLower(d, upper, lower), hn::InterleaveUpper(d, upper, lower)};
  }

  template <int kStep>
  HWY_INLINE Vector apply(const RowPair* rows) const {
    const typename Tile::Sums d;
    auto low = hn::Set(d, kBias * (1 << shift_));
    auto high = low;
    for (int i = 0; i < kTaps / 2; ++i) {
      low = multiply_add_pairs(d, rows[i * kStep].low, taps_.pairs[i], low);
      high = multiply_add_pairs(d, rows[i * kStep].high, taps_.pairs[i], high);
    }
    return narrow_sums<Tile>(low, high, shift_);
  }

 private:
  TapPairs<Tile, kTaps, int16_t> taps_;
  int shift_;
};

/// A source that applies a row filter.
template <class Tile, typename Pixel, class RowFilter>
class RowSource {
 public:
  HWY_INLINE RowSource(Plane<const Pixel> reference, const RowFilter& filter)
      : reference_(reference), filter_(filter) {}

  HWY_INLINE typename Tile::Vector next() {
    const auto values = filter_(reference_.data, reference_.stride);
    reference_.data += Tile::kRows * reference_.stride;
    return values;
  }

 private:
  Plane<const Pixel> reference_;
  RowFilter filter_;
};

/// A source that applies a column filter to the results of a row filter. The window of rows slides
/// down in registers, so each row is loaded, filtered and interleaved once.
template <class Tile, int kTaps, typename Pixel, class RowFilter, class ColumnFilter>
class ColumnSource {
 public:
  using Vector = typename Tile::Vector;

  HWY_INLINE ColumnSource(Plane<const Pixel> reference, const RowFilter& row_filter,
                          const ColumnFilter& column_filter)
      : rows_(reference.at(0, 1 - kTapsBefore<kTaps>), row_filter),
        column_filter_(column_filter),
        previous_(row_filter(reference.row(-kTapsBefore<kTaps>), 0)) {
    HWY_UNROLL(8)
    for (int i = 1; i < kWindow; ++i) window_[i] = next_pair();
  }

  HWY_INLINE Vector next() {
    HWY_UNROLL(8)
    for (int i = 1; i < kWindow; ++i) window_[i - 1] = window_[i];
    window_[kWindow - 1] = next_pair();
    return column_filter_.template apply<2 / Tile::kRows>(window_);
  }

 private:
  using RowPair = typename ColumnFilter::RowPair;
  static constexpr int kWindow = (kTaps - 2) / Tile::kRows + 1;

  HWY_INLINE RowPair next_pair() {
    const Vector lower = rows_.next();
    Vector upper = previous_;
    if constexpr (Tile::kRows == 2)
      upper = hn::ConcatLowerUpper(typename Tile::Words(), lower, upper);
    previous_ = lower;
    return ColumnFilter::interleave(upper, lower);
  }

  RowSource<Tile, Pixel, RowFilter> rows_;
  ColumnFilter column_filter_;
  Vector previous_;
  RowPair window_[kWindow];
};

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
