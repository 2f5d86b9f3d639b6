// The vector kernels of angular prediction (H.265 8.4.4.2.6). All write rows: nothing is
// transposed.
#if defined(TESELA_DSP_INTRA_ANGULAR_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_INTRA_ANGULAR_INL_H_
#undef TESELA_DSP_INTRA_ANGULAR_INL_H_
#else
#define TESELA_DSP_INTRA_ANGULAR_INL_H_
#endif

#include <algorithm>

#include "dsp/intra_tables.h"
#include "dsp/vector_ops-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

/// How many bytes a shuffle can choose from.
inline constexpr int kShuffleReach = HWY_TARGET == HWY_AVX3_DL ? 64 : 16;

/// Shuffles the bytes of `window`, within blocks or, if `kAcrossBlocks`, the whole vector.
template <bool kAcrossBlocks, class D, class V>
HWY_INLINE hn::Vec<D> shuffle_window(D d, V window, hn::Vec<D> indices) {
#if HWY_TARGET == HWY_AVX3_DL
  if constexpr (kAcrossBlocks) return permute_bytes(d, hn::BitCast(d, window), indices);
#endif
  return hn::TableLookupBytes(hn::BitCast(d, window), indices);
}

/// Interpolates between the two 8-bit samples of each lane. `factors` are of `blend_factor`.
template <class D>
HWY_INLINE hn::Vec<D> blend_bytes(D d, hn::Vec<D> pairs, hn::Vec<D> factors) {
  const auto sum = multiply_add_bytes(d, hn::BitCast(hn::Repartition<uint8_t, D>(), pairs),
                                      hn::BitCast(hn::Repartition<int8_t, D>(), factors));
  return hn::MulFixedPoint15(sum, hn::Set(d, 1 << 10));
}

/// Interpolates between 16-bit samples, at fractions in Q15.
template <class V>
HWY_INLINE V blend_words(V first, V second, V fractions) {
  return hn::Add(first, hn::MulFixedPoint15(hn::Sub(second, first), fractions));
}

/// Any angular mode of a block so small that its part of the edge fits one shuffle.
template <int kSize, typename Pixel>
HWY_INLINE void predict_by_shuffle(Plane<Pixel> out, const Pixel* corner, int mode) {
  constexpr bool kWide = 2 * kSize * sizeof(Pixel) > 16;
  const auto& table = kAngularShuffles<kSize, Pixel>[mode - kFirstAngularMode];
  const hn::CappedTag<int16_t, size_t{kSize} * kSize> d;
  const hn::Repartition<Pixel, decltype(d)> samples;
  const hn::RebindToSigned<decltype(samples)> positions;

  const auto load = [=](const Pixel* from) HWY_ATTR {
    return kWide ? hn::LoadU(samples, from) : hn::LoadDup128(samples, from);
  };
  auto lanes = hn::Iota(positions, 0);
  if (!kWide) lanes = hn::And(lanes, hn::Set(positions, 16 / sizeof(Pixel) - 1));
  const auto before_gap = hn::RebindMask(samples, hn::Lt(lanes, hn::Set(positions, table.gap)));
  const auto window =
      hn::IfThenElse(before_gap, load(corner + table.start), load(corner + table.start + 1));

  for (int i = 0; i < kSize * kSize; i += kLanesOf<decltype(d)>) {
    const auto factors = hn::LoadU(d, table.factors + i);
    auto values = shuffle_window<kWide>(d, window, hn::LoadU(d, table.indices[0] + i));
    if constexpr (sizeof(Pixel) == 1) {
      values = blend_bytes(d, values, factors);
    } else {
      const auto second = shuffle_window<kWide>(d, window, hn::LoadU(d, table.indices[1] + i));
      values = blend_words(values, second, factors);
    }
    store_rows<kSize>(lanes_to_samples<Pixel>(d, values), hn::Rebind<Pixel, decltype(d)>(),
                      out.row(i / kSize), out.stride);
  }
}

/// Each row blends two runs of the reference, in which ref[i] is `origin[i]`.
template <int kSize, typename Pixel>
HWY_INLINE void predict_from_above(Plane<Pixel> out, const Pixel* origin, int angle) {
  const hn::CappedTag<Pixel, kSize> samples;
  const hn::Repartition<int16_t, decltype(samples)> d;
  const hn::Repartition<int32_t, decltype(samples)> pairs;
  int shift = 0;
  HWY_UNROLL(4)
  for (int y = 0; y < kSize; ++y) {
    shift += angle;
    const Pixel* nearest = origin + (shift >> 5) + 1;
    const auto factors = hn::BitCast(d, hn::Set(pairs, kBlendFactors<Pixel>[shift & 31]));
    for (int x = 0; x < kSize; x += kLanesOf<decltype(samples)>) {
      const auto first = hn::LoadU(samples, nearest + x);
      const auto second = hn::LoadU(samples, nearest + x + 1);
      if constexpr (sizeof(Pixel) == 1) {
        const auto low = hn::BitCast(d, hn::InterleaveLower(samples, first, second));
        const auto high = hn::BitCast(d, hn::InterleaveUpper(samples, first, second));
        hn::StoreU(
            pack_blocks(samples, blend_bytes(d, low, factors), blend_bytes(d, high, factors)),
            samples, &out(x, y));
      } else {
        const auto values = blend_words(hn::BitCast(d, first), hn::BitCast(d, second), factors);
        hn::StoreU(hn::BitCast(samples, values), samples, &out(x, y));
      }
    }
  }
}

/// The columns of one vector in a horizontal mode, where ref[i] is `origin[-i]`. Each column keeps
/// its fraction and its distance from the others, so one shuffle serves all rows, on a window that
/// moves one sample down the edge for each.
template <class D, typename Pixel>
class SlidingColumns {
 public:
  HWY_INLINE SlidingColumns(const Pixel* origin, int x, int angle) {
    const D d;
    const auto shifts = hn::Mul(hn::Add(hn::Iota(d, 1), hn::Set(d, x)), hn::Set(d, angle));
    // The column that reaches furthest down the edge starts its group's window.
    const int furthest = angle > 0 ? x + kGroup : x + 1;
    const int reach = (furthest * angle) >> 5;
    auto reaches = hn::Set(d, reach);
    if constexpr (kGroup < kLanesOf<D>) {
      const int second_reach = ((furthest + kGroup) * angle) >> 5;
      reaches = hn::IfThenElse(hn::FirstN(d, kGroup), reaches, hn::Set(d, second_reach));
      group_distance_ = reach - second_reach;
    }
    const auto positions = hn::Sub(reaches, hn::ShiftRight<5>(shifts));
    const auto fractions = hn::And(shifts, hn::Set(d, 31));
    if constexpr (sizeof(Pixel) == 1) {
      window_ = origin - reach - 2;
      indices_ = hn::Add(hn::Mul(positions, hn::Set(d, 0x101)), hn::Set(d, 1));
      factors_ = hn::Add(hn::Mul(fractions, hn::Set(d, 0xFF)), hn::Set(d, 32));
    } else {
      window_ = origin - reach - 1;
      indices_ = hn::Add(hn::Mul(positions, hn::Set(d, 0x202)), hn::Set(d, 0x100));
      factors_ = hn::ShiftLeft<10>(fractions);
    }
  }

  HWY_INLINE void predict(Plane<Pixel> out, int rows) const {
    const D d;
    auto nearest = gather(0);
    HWY_UNROLL(4)
    for (int y = 0; y < rows; ++y) {
      const auto next = gather(y + 1);
      const auto values = sizeof(Pixel) == 1 ? blend_bytes(d, nearest, factors_)
                                             : blend_words(nearest, next, factors_);
      hn::StoreU(lanes_to_samples<Pixel>(d, values), hn::Rebind<Pixel, D>(), out.row(y));
      nearest = next;
    }
  }

 private:
  /// The columns that share a window.
  static constexpr int kGroup = std::min(kLanesOf<D>, kShuffleReach / 2);

  HWY_INLINE hn::Vec<D> gather(int y) const {
    const auto window = load_rows<2 * kGroup / sizeof(Pixel)>(hn::Repartition<Pixel, D>(),
                                                              window_ - y, group_distance_);
    return shuffle_window<(kGroup > 8)>(D(), window, indices_);
  }

  hn::Vec<D> indices_;
  hn::Vec<D> factors_;
  const Pixel* window_;
  int group_distance_ = 0;
};

/// Builds the reference of a negative angle around `origin`, running the same way as the edge.
template <int kSize, typename Pixel>
HWY_INLINE void project_reference(Pixel* origin, const Pixel* corner, int mode) {
  const int direction = mode >= kFirstVerticalMode ? 1 : -1;
  const hn::CappedTag<Pixel, kSize> d;
  const int main_side = direction > 0 ? 1 : -kSize;
  for (int i = main_side; i < main_side + kSize; i += kLanesOf<decltype(d)>) {
    hn::StoreU(hn::LoadU(d, corner + i), d, origin + i);
  }
  origin[0] = corner[0];

  const int table = mode - kHorizontalMode - 1;
  if constexpr (kSize * sizeof(Pixel) <= kShuffleReach) {
    const hn::Repartition<uint8_t, decltype(d)> bytes;
    const int other_side = direction > 0 ? -kSize : 1;
    const auto indices = hn::LoadU(bytes, kProjectionShuffles<kSize, Pixel>[table].data());
    const auto projected = shuffle_window<(kSize * sizeof(Pixel) > 16)>(
        d, hn::LoadU(d, corner + other_side), hn::BitCast(d, indices));
    hn::StoreU(projected, d, origin + other_side);
  } else {
    const int count = -((kSize * kIntraAngles[mode]) >> 5) - 1;
    for (int i = 0; i < count; ++i) origin[-direction * (i + 1)] = corner[kProjections[table][i]];
  }
}

template <int kSize, typename Pixel>
HWY_INLINE void predict_angular(Plane<Pixel> out, const Pixel* corner, int mode) {
  if constexpr (kSize <= 8 && 2 * kSize * sizeof(Pixel) <= kShuffleReach) {
    predict_by_shuffle<kSize>(out, corner, mode);
  } else {
    const int angle = kIntraAngles[mode];
    const Pixel* origin = corner;
    IntraEdge<Pixel> projected;
    if (angle < 0) {
      project_reference<kSize>(projected.corner(), corner, mode);
      origin = projected.corner();
    }
    if (mode >= kFirstVerticalMode) return predict_from_above<kSize>(out, origin, angle);
    using D = hn::CappedTag<int16_t, kSize>;
    for (int x = 0; x < kSize; x += kLanesOf<D>) {
      SlidingColumns<D, Pixel>(origin, x, angle).predict(out.at(x, 0), kSize);
    }
  }
}

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
