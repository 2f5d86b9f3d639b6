// The vector kernels of inter prediction: each joins a source of dsp/inter_sources-inl.h to a sink,
// which rounds and stores the tiles.
#if defined(TESELA_DSP_INTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_INTER_INL_H_
#undef TESELA_DSP_INTER_INL_H_
#else
#define TESELA_DSP_INTER_INL_H_
#endif

#include "dsp/inter_sources-inl.h"

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

/// Where a strip lies in its block. A `half` strip is the last two columns, computed as four.
struct Strip {
  int x;
  int height;
  bool half;
};

/// Cuts the columns from `x` on into strips of `kWidth` and narrower, and calls `visit` with each.
template <int kWidth, bool kRepeats = true, class Visit>
HWY_INLINE void for_each_strip(InterShape shape, const Visit& visit, int x = 0) {
  if constexpr (kWidth == 4) {
    for (; x < shape.width; x += 4) {
      visit(StripTile<4>(), Strip{x, shape.height, x + 2 == shape.width});
    }
  } else {
    while (x + kWidth <= shape.width) {
      visit(StripTile<kWidth>(), Strip{x, shape.height, false});
      x += kWidth;
      if (!kRepeats) break;
    }
    for_each_strip<kWidth / 2, false>(shape, visit, x);
  }
}

template <class Tile, typename Sample, class V>
HWY_INLINE void store_tile(V tile, Plane<Sample> out, bool half) {
  const hn::DFromV<V> d;
  if constexpr (Tile::kWidth == 4) {
    if (half) {
      const hn::Half<decltype(d)> row;
      const hn::Half<decltype(row)> half_row;
      hn::StoreU(hn::LowerHalf(half_row, hn::LowerHalf(row, tile)), half_row, out.row(0));
      hn::StoreU(hn::LowerHalf(half_row, hn::UpperHalf(row, tile)), half_row, out.row(1));
      return;
    }
  }
  store_rows<Tile::kWidth>(tile, d, out.data, out.stride);
}

template <class Tile>
HWY_INLINE typename Tile::Vector load_intermediate(const int16_t* prediction, int x, int y) {
  return load_rows<Tile::kWidth>(typename Tile::Words(), prediction + y * kIntermediateStride + x,
                                 kIntermediateStride);
}

/// A block of samples to be written.
template <typename Pixel>
struct SampleBlock {
  HWY_INLINE int depth() const { return sizeof(Pixel) == 1 ? 8 : bit_depth; }

  /// Rounds values of `kDepth` bits to the bit depth, and stores them.
  template <class Tile, int kDepth>
  HWY_INLINE void round_and_store(typename Tile::Vector values, Strip strip, int y) const {
    const auto scale = hn::Set(typename Tile::Words(), 1 << (15 - kDepth + depth()));
    clip_and_store<Tile>(hn::MulFixedPoint15(values, scale), strip, y);
  }

  template <class Tile>
  HWY_INLINE void clip_and_store(typename Tile::Vector values, Strip strip, int y) const {
    const typename Tile::Words d;
    if constexpr (sizeof(Pixel) == 2) {
      values = hn::Min(hn::Max(values, hn::Zero(d)), hn::Set(d, (1 << bit_depth) - 1));
    }
    store_tile<Tile>(lanes_to_samples<Pixel>(d, values), samples.at(strip.x, y), strip.half);
  }

  Plane<Pixel> samples;
  int bit_depth;
};

// Sinks take predictions to which `kBias` was added. `kWideBias` is the one that they need for the
// 2-D filter, whose results overflow int16.

template <typename Pixel>
struct SampleSink {
  /// Whatever saturates would be clipped anyway.
  static constexpr int kWideBias = 0;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, Strip strip, int y) const {
    out.template round_and_store<Tile, kIntermediateDepth>(values, strip, y);
  }

  SampleBlock<Pixel> out;
};

struct IntermediateSink {
  static constexpr int kWideBias = -kIntermediateOffset;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, Strip strip, int y) const {
    const auto offset = hn::Set(typename Tile::Words(), kIntermediateOffset + kBias);
    store_tile<Tile>(hn::Sub(values, offset), out.at(strip.x, y), strip.half);
  }

  Plane<int16_t> out;
};

template <typename Pixel>
struct AverageSink {
  static constexpr int kWideBias = -kIntermediateOffset;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, Strip strip, int y) const {
    // Sums that saturate lie outside the range of samples, and stay there.
    const auto biased = hn::SaturatedAdd(values, load_intermediate<Tile>(first, strip.x, y));
    const auto sum =
        hn::SaturatedAdd(biased, hn::Set(typename Tile::Words(), kIntermediateOffset - kBias));
    out.template round_and_store<Tile, kIntermediateDepth + 1>(sum, strip, y);
  }

  SampleBlock<Pixel> out;
  const int16_t* first;
};

template <class Tile, int kBias, class Source, class Sink>
HWY_INLINE void drain(Source& source, const Sink& sink, Strip strip) {
  int y = 0;
  do {
    sink.template write<Tile, kBias>(source.next(), strip, y);
    y += Tile::kRows;
  } while (y < strip.height);
}

/// The directions in which a fraction is not zero. The values index `Interpolators`.
enum class Filtering { none, horizontal, vertical, both };

template <class Tile, int kTaps, Filtering kFiltering, typename Pixel, class Sink>
HWY_INLINE void interpolate_strip(const Sink& sink, Plane<const Pixel> reference, InterShape shape,
                                  Strip strip) {
  using Horizontal = HorizontalFilter<Tile, kTaps, Pixel>;
  const int depth = sizeof(Pixel) == 1 ? 8 : shape.bit_depth;
  if constexpr (kFiltering == Filtering::none) {
    RowSource<Tile, Pixel, Scaled<Tile>> source(reference, {depth});
    drain<Tile, 0>(source, sink, strip);
  } else if constexpr (kFiltering == Filtering::horizontal) {
    RowSource<Tile, Pixel, Horizontal> source(reference, {shape.fraction_x, depth});
    drain<Tile, 0>(source, sink, strip);
  } else if constexpr (kFiltering == Filtering::both) {
    using Vertical = WordColumnFilter<Tile, kTaps, Sink::kWideBias>;
    ColumnSource<Tile, kTaps, Pixel, Horizontal, Vertical> source(
        reference, {shape.fraction_x, depth}, {shape.fraction_y, kFilterShift});
    drain<Tile, Sink::kWideBias>(source, sink, strip);
  } else if constexpr (sizeof(Pixel) == 1) {
    using Vertical = ByteColumnFilter<Tile, kTaps>;
    ColumnSource<Tile, kTaps, Pixel, Unfiltered<Tile>, Vertical> source(reference, {},
                                                                        Vertical(shape.fraction_y));
    drain<Tile, 0>(source, sink, strip);
  } else {
    ColumnSource<Tile, kTaps, Pixel, Unfiltered<Tile>, WordColumnFilter<Tile, kTaps, 0>> source(
        reference, {}, {shape.fraction_y, depth - 8});
    drain<Tile, 0>(source, sink, strip);
  }
}

template <int kTaps, Filtering kFiltering, typename Pixel, class Sink>
HWY_INLINE void interpolate(const Sink& sink, Plane<const Pixel> reference, InterShape shape) {
  // With one row in each vector, this window would not fit the 16 registers of AVX2.
  constexpr bool kLargeWindow =
      kTaps == kLumaTaps &&
      (kFiltering == Filtering::both || (kFiltering == Filtering::vertical && sizeof(Pixel) == 2));
  constexpr int kWidth = kLargeWindow && HWY_TARGET == HWY_AVX2 ? kWidestStrip / 2 : kWidestStrip;
  for_each_strip<kWidth>(shape, [=]<class Tile>(Tile, Strip strip) HWY_ATTR {
    interpolate_strip<Tile, kTaps, kFiltering>(sink, reference.at(strip.x, 0), shape, strip);
  });
}

template <int kTaps, Filtering kFiltering, typename Pixel>
HWY_FLATTEN void to_samples(Plane<Pixel> out, Plane<const Pixel> reference, InterShape shape) {
  interpolate<kTaps, kFiltering>(SampleSink<Pixel>{{out, shape.bit_depth}}, reference, shape);
}

template <int kTaps, Filtering kFiltering, typename Pixel>
HWY_FLATTEN void to_intermediate(int16_t* out, Plane<const Pixel> reference, InterShape shape) {
  interpolate<kTaps, kFiltering>(IntermediateSink{{out, kIntermediateStride}}, reference, shape);
}

template <int kTaps, Filtering kFiltering, typename Pixel>
HWY_FLATTEN void to_average(Plane<Pixel> out, Plane<const Pixel> reference, const int16_t* first,
                            InterShape shape) {
  interpolate<kTaps, kFiltering>(AverageSink<Pixel>{{out, shape.bit_depth}, first}, reference,
                                 shape);
}

/// Copies `first`, or its mean with `second`, in strips as wide as a vector of samples.
template <bool kAverage, int kWidth, typename Pixel>
HWY_INLINE void merge_samples(Plane<Pixel> out, Plane<const Pixel> first, Plane<const Pixel> second,
                              InterShape shape, int x = 0) {
  const hn::CappedTag<Pixel, kWidth> d;
  for (; x + kWidth <= shape.width; x += kWidth) {
    for (int top = 0; top < shape.height; top += 2) {
      for (int y = top; y < top + 2; ++y) {
        auto samples = hn::LoadU(d, &first(x, y));
        if (kAverage) samples = hn::AverageRound(samples, hn::LoadU(d, &second(x, y)));
        hn::StoreU(samples, d, &out(x, y));
      }
    }
  }
  if constexpr (kWidth > 2) {
    if (x < shape.width) merge_samples<kAverage, kWidth / 2>(out, first, second, shape, x);
  }
}

template <typename Pixel>
void copy_samples(Plane<Pixel> out, Plane<const Pixel> reference, InterShape shape) {
  merge_samples<false, kLanesOf<hn::ScalableTag<Pixel>>>(out, reference, reference, shape);
}

template <typename Pixel>
void average_samples(Plane<Pixel> out, Plane<const Pixel> first, Plane<const Pixel> second,
                     InterShape shape) {
  merge_samples<true, kLanesOf<hn::ScalableTag<Pixel>>>(out, first, second, shape);
}

template <typename Pixel>
HWY_FLATTEN void average_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                                     InterShape shape) {
  const AverageSink<Pixel> sink{{out, shape.bit_depth}, first};
  for_each_strip<kWidestStrip>(shape, [=]<class Tile>(Tile, Strip strip) HWY_ATTR {
    for (int y = 0; y < strip.height; y += Tile::kRows) {
      sink.template write<Tile, -kIntermediateOffset>(load_intermediate<Tile>(second, strip.x, y),
                                                      strip, y);
    }
  });
}

/// (first * first_weight + second * second_weight + addend) >> shift.
struct WeightedSum {
  int first_weight;
  int second_weight;
  int addend;
  int shift;
};

template <typename Pixel>
HWY_FLATTEN void store_weighted_sum(SampleBlock<Pixel> out, const int16_t* first,
                                    const int16_t* second, WeightedSum sum, InterShape shape) {
  const int addend = sum.addend + kIntermediateOffset * (sum.first_weight + sum.second_weight);
  for_each_strip<kWidestStrip>(shape, [=]<class Tile>(Tile, Strip strip) HWY_ATTR {
    const typename Tile::Words d;
    const typename Tile::Sums sums;
    const auto weights =
        hn::InterleaveLower(d, hn::Set(d, sum.first_weight), hn::Set(d, sum.second_weight));
    const auto addends = hn::Set(sums, addend);
    for (int y = 0; y < strip.height; y += Tile::kRows) {
      const auto a = load_intermediate<Tile>(first, strip.x, y);
      const auto b = load_intermediate<Tile>(second, strip.x, y);
      const auto low = multiply_add_pairs(sums, hn::InterleaveLower(d, a, b), weights, addends);
      const auto high = multiply_add_pairs(sums, hn::InterleaveUpper(d, a, b), weights, addends);
      out.template clip_and_store<Tile>(narrow_sums<Tile>(low, high, sum.shift), strip, y);
    }
  });
}

template <typename Pixel>
void weight_prediction(Plane<Pixel> out, const int16_t* first, const SampleWeights& weights,
                       InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  const int addend = (2 * weights.offset[0] + 1) << (shift - 1);
  store_weighted_sum<Pixel>({out, shape.bit_depth}, first, first,
                            {weights.weight[0], 0, addend, shift}, shape);
}

template <typename Pixel>
void weight_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                        const SampleWeights& weights, InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  const int addend = (weights.offset[0] + weights.offset[1] + 1) << shift;
  store_weighted_sum<Pixel>({out, shape.bit_depth}, first, second,
                            {weights.weight[0], weights.weight[1], addend, shift + 1}, shape);
}

template <int kTaps, typename Pixel>
Interpolators<Pixel> vector_interpolators() {
  using enum Filtering;
  // Whole-sample positions use no taps, so luma and chroma share those kernels.
  return {{copy_samples<Pixel>, to_samples<kTaps, horizontal, Pixel>,
           to_samples<kTaps, vertical, Pixel>, to_samples<kTaps, both, Pixel>},
          {to_intermediate<kLumaTaps, none, Pixel>, to_intermediate<kTaps, horizontal, Pixel>,
           to_intermediate<kTaps, vertical, Pixel>, to_intermediate<kTaps, both, Pixel>},
          {to_average<kLumaTaps, none, Pixel>, to_average<kTaps, horizontal, Pixel>,
           to_average<kTaps, vertical, Pixel>, to_average<kTaps, both, Pixel>}};
}

template <typename Pixel>
void install_inter_kernels(InterKernels<Pixel>& kernels) {
  kernels.luma = vector_interpolators<kLumaTaps, Pixel>();
  kernels.chroma = vector_interpolators<kChromaTaps, Pixel>();
  kernels.average = average_predictions<Pixel>;
  kernels.average_samples = average_samples<Pixel>;
  kernels.weight_one = weight_prediction<Pixel>;
  kernels.weight_two = weight_predictions<Pixel>;
}

}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // TESELA_VECTOR_TARGET

#endif  // include guard
