// The vector kernels of inter prediction: each joins a source of dsp/inter_sources-inl.h to a sink,
// which rounds and stores the tiles.
#if defined(TESELA_DSP_INTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef TESELA_DSP_INTER_INL_H_
#undef TESELA_DSP_INTER_INL_H_
#else
#define TESELA_DSP_INTER_INL_H_
#endif

#include <algorithm>

#include "dsp/inter_sources-inl.h"

// Keeps a function and its signature: GCC would split the arguments until some go on the stack.
#if HWY_COMPILER_CLANG
#define TESELA_SEPARATE HWY_NOINLINE
#else
#define TESELA_SEPARATE __attribute__((noipa))
#endif

#if TESELA_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {

template <typename Sample>
HWY_INLINE Plane<Sample> from_column(Plane<Sample> plane, int x) {
  return plane.at(x, 0);
}

template <typename Value>
HWY_INLINE Value* from_column(Value* prediction, int x) {
  return prediction + x;
}

template <class Kernel, int kWidth, class... Views>
HWY_INLINE void run_strips_from(int x, InterShape shape, Views... views) {
  InterShape strip = shape;
  strip.width = kWidth;
  for (; x + kWidth <= shape.width; x += kWidth) {
    Kernel::template run<StripTile<std::max(kWidth, 4)>>(strip, from_column(views, x)...);
  }
  if constexpr (kWidth > 2) {
    if (x < shape.width) run_strips_from<Kernel, kWidth / 2>(x, shape, views...);
  }
}

template <class Kernel, class... Views>
TESELA_SEPARATE void run_several_strips(InterShape shape, Views... views) {
  run_strips_from<Kernel, Kernel::kWidest>(0, shape, views...);
}

/// Calls `Kernel::run<Tile>(shape, views...)` for each strip of a block. Most blocks are a single
/// strip, and reach it by a jump. A strip of two columns is computed as one of four.
template <class Kernel, int kWidth = Kernel::kWidest, class... Views>
HWY_INLINE void run_strips(InterShape shape, Views... views) {
  if (shape.width == kWidth) return Kernel::template run<StripTile<kWidth>>(shape, views...);
  if constexpr (kWidth > 4) {
    run_strips<Kernel, kWidth / 2>(shape, views...);
  } else {
    run_several_strips<Kernel>(shape, views...);
  }
}

template <class Tile, typename Sample, class V>
HWY_INLINE void store_tile(V tile, Plane<Sample> out, int width) {
  const hn::DFromV<V> d;
  if constexpr (Tile::kWidth == 4) {
    if (width == 2) {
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
HWY_INLINE typename Tile::Vector load_intermediate(const int16_t* prediction, int y) {
  return load_rows<Tile::kWidth>(typename Tile::Words(), prediction + y * kIntermediateStride,
                                 kIntermediateStride);
}

/// A block of samples to be written.
template <typename Pixel>
struct SampleBlock {
  HWY_INLINE int depth() const { return sizeof(Pixel) == 1 ? 8 : shape.bit_depth; }

  /// Rounds values of `kDepth` bits to the bit depth, and stores them.
  template <class Tile, int kDepth>
  HWY_INLINE void round_and_store(typename Tile::Vector values, int y) const {
    const auto scale = hn::Set(typename Tile::Words(), 1 << (15 - kDepth + depth()));
    clip_and_store<Tile>(hn::MulFixedPoint15(values, scale), y);
  }

  template <class Tile>
  HWY_INLINE void clip_and_store(typename Tile::Vector values, int y) const {
    const typename Tile::Words d;
    if constexpr (sizeof(Pixel) == 2) {
      values = hn::Min(hn::Max(values, hn::Zero(d)), hn::Set(d, (1 << depth()) - 1));
    }
    store_tile<Tile>(lanes_to_samples<Pixel>(d, values), samples.at(0, y), shape.width);
  }

  Plane<Pixel> samples;
  InterShape shape;
};

// Sinks take predictions to which `kBias` was added. `kWideBias` is the one that they need for the
// 2-D filter, whose results overflow int16.

template <typename Pixel>
struct SampleSink {
  /// Whatever saturates would be clipped anyway.
  static constexpr int kWideBias = 0;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, int y) const {
    out.template round_and_store<Tile, kIntermediateDepth>(values, y);
  }

  SampleBlock<Pixel> out;
};

struct IntermediateSink {
  static constexpr int kWideBias = -kIntermediateOffset;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, int y) const {
    const auto offset = hn::Set(typename Tile::Words(), kIntermediateOffset + kBias);
    store_tile<Tile>(hn::Sub(values, offset), out.at(0, y), shape.width);
  }

  Plane<int16_t> out;
  InterShape shape;
};

template <typename Pixel>
struct AverageSink {
  static constexpr int kWideBias = -kIntermediateOffset;

  template <class Tile, int kBias>
  HWY_INLINE void write(typename Tile::Vector values, int y) const {
    // Sums that saturate lie outside the range of samples, and stay there.
    const auto biased = hn::SaturatedAdd(values, load_intermediate<Tile>(first, y));
    const auto sum =
        hn::SaturatedAdd(biased, hn::Set(typename Tile::Words(), kIntermediateOffset - kBias));
    out.template round_and_store<Tile, kIntermediateDepth + 1>(sum, y);
  }

  SampleBlock<Pixel> out;
  const int16_t* first;
};

template <class Tile, int kBias, class Source, class Sink>
HWY_INLINE void drain(Source& source, const Sink& sink, int height) {
  int y = 0;
  do {
    sink.template write<Tile, kBias>(source.next(), y);
    y += Tile::kRows;
  } while (y < height);
}

/// The directions in which a fraction is not zero. The values index `Interpolators`.
enum class Filtering { none, horizontal, vertical, both };

template <class Tile, int kTaps, Filtering kFiltering, typename Pixel, class Sink>
HWY_INLINE void interpolate_strip(const Sink& sink, Plane<const Pixel> reference,
                                  InterShape shape) {
  using Horizontal = HorizontalFilter<Tile, kTaps, Pixel>;
  const int depth = sizeof(Pixel) == 1 ? 8 : shape.bit_depth;
  if constexpr (kFiltering == Filtering::none) {
    RowSource<Tile, Pixel, Scaled<Tile>> source(reference, {depth});
    drain<Tile, 0>(source, sink, shape.height);
  } else if constexpr (kFiltering == Filtering::horizontal) {
    RowSource<Tile, Pixel, Horizontal> source(reference, {shape.fraction_x, depth});
    drain<Tile, 0>(source, sink, shape.height);
  } else if constexpr (kFiltering == Filtering::both) {
    using Vertical = WordColumnFilter<Tile, kTaps, Sink::kWideBias>;
    ColumnSource<Tile, kTaps, Pixel, Horizontal, Vertical> source(
        reference, {shape.fraction_x, depth}, {shape.fraction_y, kFilterShift});
    drain<Tile, Sink::kWideBias>(source, sink, shape.height);
  } else if constexpr (sizeof(Pixel) == 1) {
    using Vertical = ByteColumnFilter<Tile, kTaps>;
    ColumnSource<Tile, kTaps, Pixel, Unfiltered<Tile>, Vertical> source(reference, {},
                                                                        Vertical(shape.fraction_y));
    drain<Tile, 0>(source, sink, shape.height);
  } else {
    ColumnSource<Tile, kTaps, Pixel, Unfiltered<Tile>, WordColumnFilter<Tile, kTaps, 0>> source(
        reference, {}, {shape.fraction_y, depth - 8});
    drain<Tile, 0>(source, sink, shape.height);
  }
}

/// The strip kernel of the three kinds of `Interpolators`, which its arguments tell apart.
template <int kTaps, Filtering kFiltering, typename Pixel>
struct Interpolation {
  using Reference = Plane<const Pixel>;

  /// With one row in each vector, such a window would not fit the 16 registers of AVX2.
  static constexpr bool kLargeWindow =
      kTaps == kLumaTaps &&
      (kFiltering == Filtering::both || (kFiltering == Filtering::vertical && sizeof(Pixel) == 2));
  static constexpr int kWidest =
      kLargeWindow && HWY_TARGET == HWY_AVX2 ? kWidestStrip / 2 : kWidestStrip;

  template <class Tile>
  static TESELA_SEPARATE void run(InterShape shape, Plane<Pixel> out, Reference reference) {
    interpolate_strip<Tile, kTaps, kFiltering>(SampleSink<Pixel>{{out, shape}}, reference, shape);
  }

  template <class Tile>
  static TESELA_SEPARATE void run(InterShape shape, Reference reference, int16_t* out) {
    const IntermediateSink sink{{out, kIntermediateStride}, shape};
    interpolate_strip<Tile, kTaps, kFiltering>(sink, reference, shape);
  }

  template <class Tile>
  static TESELA_SEPARATE void run(InterShape shape, Plane<Pixel> out, Reference reference,
                                  const int16_t* first) {
    const AverageSink<Pixel> sink{{out, shape}, first};
    interpolate_strip<Tile, kTaps, kFiltering>(sink, reference, shape);
  }
};

template <int kTaps, Filtering kFiltering, typename Pixel>
void to_samples(Plane<Pixel> out, Plane<const Pixel> reference, InterShape shape) {
  run_strips<Interpolation<kTaps, kFiltering, Pixel>>(shape, out, reference);
}

template <int kTaps, Filtering kFiltering, typename Pixel>
void to_intermediate(int16_t* out, Plane<const Pixel> reference, InterShape shape) {
  run_strips<Interpolation<kTaps, kFiltering, Pixel>>(shape, reference, out);
}

template <int kTaps, Filtering kFiltering, typename Pixel>
void to_average(Plane<Pixel> out, Plane<const Pixel> reference, const int16_t* first,
                InterShape shape) {
  run_strips<Interpolation<kTaps, kFiltering, Pixel>>(shape, out, reference, first);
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

struct Averaging {
  static constexpr int kWidest = kWidestStrip;

  template <class Tile, typename Pixel>
  static TESELA_SEPARATE void run(InterShape shape, Plane<Pixel> out, const int16_t* first,
                                  const int16_t* second) {
    const AverageSink<Pixel> sink{{out, shape}, first};
    for (int y = 0; y < shape.height; y += Tile::kRows) {
      sink.template write<Tile, -kIntermediateOffset>(load_intermediate<Tile>(second, y), y);
    }
  }
};

template <typename Pixel>
void average_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                         InterShape shape) {
  run_strips<Averaging>(shape, out, first, second);
}

/// (first * first_weight + second * second_weight + addend) >> shift.
struct WeightedSum {
  const int16_t* first;
  const int16_t* second;
  int first_weight;
  int second_weight;
  int addend;
  int shift;
};

HWY_INLINE WeightedSum from_column(WeightedSum sum, int x) {
  sum.first += x;
  sum.second += x;
  return sum;
}

struct Weighting {
  static constexpr int kWidest = kWidestStrip;

  template <class Tile, typename Pixel>
  static TESELA_SEPARATE void run(InterShape shape, Plane<Pixel> out, WeightedSum sum) {
    const typename Tile::Words d;
    const typename Tile::Sums sums;
    const SampleBlock<Pixel> block{out, shape};
    const auto weights =
        hn::InterleaveLower(d, hn::Set(d, sum.first_weight), hn::Set(d, sum.second_weight));
    const auto addends =
        hn::Set(sums, sum.addend + kIntermediateOffset * (sum.first_weight + sum.second_weight));
    for (int y = 0; y < shape.height; y += Tile::kRows) {
      const auto a = load_intermediate<Tile>(sum.first, y);
      const auto b = load_intermediate<Tile>(sum.second, y);
      const auto low = multiply_add_pairs(sums, hn::InterleaveLower(d, a, b), weights, addends);
      const auto high = multiply_add_pairs(sums, hn::InterleaveUpper(d, a, b), weights, addends);
      block.template clip_and_store<Tile>(narrow_sums<Tile>(low, high, sum.shift), y);
    }
  }
};

template <typename Pixel>
void weight_prediction(Plane<Pixel> out, const int16_t* first, const SampleWeights& weights,
                       InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  const int addend = (2 * weights.offset[0] + 1) << (shift - 1);
  run_strips<Weighting>(shape, out, WeightedSum{first, first, weights.weight[0], 0, addend, shift});
}

template <typename Pixel>
void weight_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                        const SampleWeights& weights, InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  const int addend = (weights.offset[0] + weights.offset[1] + 1) << shift;
  const WeightedSum sum{first, second, weights.weight[0], weights.weight[1], addend, shift + 1};
  run_strips<Weighting>(shape, out, sum);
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

#undef TESELA_SEPARATE

#endif  // include guard
