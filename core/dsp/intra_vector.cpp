// The vector kernels of intra prediction, compiled for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/intra_vector.cpp"
#include <hwy/foreach_target.h>

#include "base/arithmetic.h"
#include "dsp/intra_angles.h"
#include "dsp/intra_angular-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
namespace {

template <class D, typename Pixel>
HWY_INLINE hn::Vec<D> load_samples(D d, const Pixel* samples) {
  return load_sample_rows<kLanesOf<D>>(d, samples, 0);
}

template <class D, typename Pixel>
HWY_INLINE void store_samples(hn::Vec<D> values, D d, Pixel* samples) {
  hn::StoreU(lanes_to_samples<Pixel>(d, values), hn::Rebind<Pixel, D>(), samples);
}

/// Sums wrap around in `Lane`, and must fit it as unsigned values.
template <int kSize, typename Lane, typename Pixel>
HWY_INLINE void predict_planar_in(Plane<Pixel> out, const Pixel* corner) {
  const hn::CappedTag<Lane, kSize> d;
  const hn::RebindToUnsigned<decltype(d)> unsigned_lanes;
  const auto size = hn::Set(d, kSize);
  const auto right = hn::Set(d, corner[1 + kSize]);
  const auto bottom = hn::Set(d, corner[-1 - kSize]);
  for (int x = 0; x < kSize; x += kLanesOf<decltype(d)>) {
    const auto right_weights = hn::Add(hn::Iota(d, 1), hn::Set(d, x));
    const auto left_weights = hn::Sub(size, right_weights);
    const auto top = load_samples(d, corner + 1 + x);
    const auto step = hn::Sub(bottom, top);
    auto all_but_left = hn::Add(hn::Add(hn::ShiftLeft<floor_log2(kSize)>(top), size),
                                hn::Mul(right, right_weights));
    HWY_UNROLL(4)
    for (int y = 0; y < kSize; ++y) {
      all_but_left = hn::Add(all_but_left, step);
      const auto sum = hn::Add(all_but_left, hn::Mul(hn::Set(d, corner[-1 - y]), left_weights));
      const auto mean = hn::ShiftRight<floor_log2(kSize) + 1>(hn::BitCast(unsigned_lanes, sum));
      store_samples(hn::BitCast(d, mean), d, &out(x, y));
    }
  }
}

template <int kSize, typename Pixel>
HWY_NOINLINE void predict_planar(Plane<Pixel> out, const Pixel* corner, int bit_depth) {
  if constexpr (sizeof(Pixel) == 2 && kSize > 8) {
    if (bit_depth + floor_log2(kSize) >= 16) return predict_planar_in<kSize, int32_t>(out, corner);
  }
  predict_planar_in<kSize, int16_t>(out, corner);
}

template <int kSize, typename Pixel>
HWY_INLINE void fill_row(Pixel* row, Pixel value) {
  const hn::CappedTag<Pixel, kSize> d;
  for (int x = 0; x < kSize; x += kLanesOf<decltype(d)>) hn::StoreU(hn::Set(d, value), d, row + x);
}

/// Writes `filter` of `kSize` samples to a row.
template <int kSize, typename Pixel, class Filter>
HWY_INLINE void filter_row(Pixel* row, const Pixel* samples, const Filter& filter) {
  const hn::CappedTag<int16_t, kSize> d;
  for (int x = 0; x < kSize; x += kLanesOf<decltype(d)>) {
    store_samples(filter(d, load_samples(d, samples + x)), d, row + x);
  }
}

/// Writes `filter` of the left edge to the first column.
template <int kSize, typename Pixel, class Filter>
HWY_INLINE void filter_column(Plane<Pixel> out, const Pixel* corner, const Filter& filter) {
  Pixel upwards[kSize];
  filter_row<kSize>(upwards, corner - kSize, filter);
  for (int y = 0; y < kSize; ++y) out(0, y) = upwards[kSize - 1 - y];
}

template <int kSize, typename Pixel>
HWY_NOINLINE void predict_dc(Plane<Pixel> out, const Pixel* corner, bool filter_boundary) {
  const hn::CappedTag<int32_t, kSize> wide;
  auto sums = hn::Zero(wide);
  for (int i = 0; i < kSize; i += kLanesOf<decltype(wide)>) {
    sums = hn::Add(
        sums, hn::Add(load_samples(wide, corner + 1 + i), load_samples(wide, corner - kSize + i)));
  }
  const int mean = (hn::GetLane(hn::SumOfLanes(wide, sums)) + kSize) >> (floor_log2(kSize) + 1);
  for (int y = 0; y < kSize; ++y) fill_row<kSize>(out.row(y), static_cast<Pixel>(mean));
  if (!filter_boundary) return;

  const auto soften = [=](auto d, auto neighbours) HWY_ATTR {
    return hn::ShiftRight<2>(hn::Add(neighbours, hn::Set(d, 3 * mean + 2)));
  };
  filter_row<kSize>(out.data, corner + 1, soften);
  filter_column<kSize>(out, corner, soften);
  out(0, 0) = (corner[-1] + 2 * mean + corner[1] + 2) >> 2;
}

/// The boundary filter of the horizontal and vertical modes: half the gradient along the other
/// edge.
struct GradientFilter {
  template <class D>
  HWY_INLINE hn::Vec<D> operator()(D d, hn::Vec<D> neighbours) const {
    const auto gradient = hn::ShiftRight<1>(hn::Sub(neighbours, hn::Set(d, corner)));
    const auto values = hn::Max(hn::Add(hn::Set(d, predicted), gradient), hn::Zero(d));
    return hn::Min(values, hn::Set(d, (1 << bit_depth) - 1));
  }

  int predicted;
  int corner;
  int bit_depth;
};

template <int kSize, typename Pixel>
HWY_NOINLINE void predict_horizontal(Plane<Pixel> out, const Pixel* corner, bool filter_boundary,
                                     int bit_depth) {
  for (int y = 0; y < kSize; ++y) fill_row<kSize>(out.row(y), corner[-1 - y]);
  if (!filter_boundary) return;
  filter_row<kSize>(out.data, corner + 1, GradientFilter{corner[-1], corner[0], bit_depth});
}

template <int kSize, typename Pixel>
HWY_NOINLINE void predict_vertical(Plane<Pixel> out, const Pixel* corner, bool filter_boundary,
                                   int bit_depth) {
  const hn::CappedTag<Pixel, kSize> d;
  for (int x = 0; x < kSize; x += kLanesOf<decltype(d)>) {
    const auto top = hn::LoadU(d, corner + 1 + x);
    for (int y = 0; y < kSize; ++y) hn::StoreU(top, d, &out(x, y));
  }
  if (!filter_boundary) return;
  filter_column<kSize>(out, corner, GradientFilter{corner[1], corner[0], bit_depth});
}

template <int kSize, typename Pixel>
void predict(Plane<Pixel> out, const IntraEdge<Pixel>& edge, int mode, bool filter_boundary,
             int bit_depth) {
  const Pixel* corner = edge.corner();
  switch (mode) {
    case kPlanarMode:
      return predict_planar<kSize>(out, corner, bit_depth);
    case kDcMode:
      return predict_dc<kSize>(out, corner, filter_boundary);
    case kHorizontalMode:
      return predict_horizontal<kSize>(out, corner, filter_boundary, bit_depth);
    case kVerticalMode:
      return predict_vertical<kSize>(out, corner, filter_boundary, bit_depth);
    default:
      return predict_angular<kSize>(out, corner, mode);
  }
}

template <int kSize, typename Pixel>
void smooth(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge) {
  const hn::CappedTag<Pixel, size_t{4} * kSize> d;
  const Pixel* corner = edge.corner();
  for (int i = 1 - 2 * kSize; i <= 2 * kSize; i += kLanesOf<decltype(d)>) {
    // (a + 2 * b + c + 2) >> 2 is the mean of b and the mean of a and c, the latter rounded down.
    const auto before = hn::LoadU(d, corner + i - 1);
    const auto after = hn::LoadU(d, corner + i + 1);
    const auto odd = hn::And(hn::Xor(before, after), hn::Set(d, 1));
    const auto outer = hn::Sub(hn::AverageRound(before, after), odd);
    hn::StoreU(hn::AverageRound(outer, hn::LoadU(d, corner + i)), d, out.corner() + i);
  }
  for (const int end : {-2 * kSize, 2 * kSize}) out.corner()[end] = corner[end];
}

template <typename Pixel>
void smooth_strongly(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge) {
  const hn::ScalableTag<int16_t> d;
  const auto bottom = hn::Set(d, edge.corner()[-64]);
  const auto corner = hn::Set(d, edge.corner()[0]);
  const auto right = hn::Set(d, edge.corner()[64]);
  for (int i = 0; i < 64; i += kLanesOf<decltype(d)>) {
    const auto fractions = hn::ShiftLeft<9>(hn::Add(hn::Iota(d, 0), hn::Set(d, i)));
    store_samples(blend_words(bottom, corner, fractions), d, out.corner() - 64 + i);
    store_samples(blend_words(corner, right, fractions), d, out.corner() + i);
  }
  out.corner()[64] = edge.corner()[64];
}

template <int kSize, typename Pixel>
void install_size(IntraKernels<Pixel>& kernels) {
  kernels.predict[floor_log2(kSize) - 2] = predict<kSize, Pixel>;
  kernels.smooth[floor_log2(kSize) - 2] = smooth<kSize, Pixel>;
}

template <typename Pixel>
void install_intra_kernels(IntraKernels<Pixel>& kernels) {
  install_size<4>(kernels);
  install_size<8>(kernels);
  install_size<16>(kernels);
  install_size<32>(kernels);
  kernels.smooth_strongly = smooth_strongly<Pixel>;
}

}  // namespace
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#if HWY_ONCE
namespace tesela {

void install_vector_kernels(IntraKernels<uint8_t>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_intra_kernels<uint8_t>, kernels);
}

void install_vector_kernels(IntraKernels<uint16_t>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_intra_kernels<uint16_t>, kernels);
}

}  // namespace tesela
#endif
