#include "dsp/inter.h"

#include <algorithm>

#include "base/arithmetic.h"
#include "dsp/inter_filters.h"

namespace tesela {
namespace {

constexpr int kMaxSize = 64;

template <int kTaps, typename Sample>
int apply_filter(const Sample* centre, ptrdiff_t step, int fraction) {
  const int8_t* filter = interpolation_filter<kTaps>(fraction);
  int sum = 0;
  for (int tap = 0; tap < kTaps; ++tap)
    sum += filter[tap] * centre[(tap - kTapsBefore<kTaps>)*step];
  return sum;
}

/// Calls `emit(x, y, value)` with each 14-bit sample of the prediction (H.265 8.5.3.3.3).
template <int kTaps, typename Pixel, typename Emit>
void interpolate(Plane<const Pixel> reference, InterShape shape, Emit emit) {
  const int shift = shape.bit_depth - 8;
  const auto emit_all = [&](auto value_at) {
    for (int y = 0; y < shape.height; ++y) {
      for (int x = 0; x < shape.width; ++x) emit(x, y, value_at(x, y));
    }
  };
  const auto horizontal = [&](int x, int y) {
    return apply_filter<kTaps>(&reference(x, y), 1, shape.fraction_x) >> shift;
  };

  if (shape.fraction_x == 0 && shape.fraction_y == 0) {
    emit_all([&](int x, int y) { return reference(x, y) << (kFilterShift - shift); });
  } else if (shape.fraction_y == 0) {
    emit_all(horizontal);
  } else if (shape.fraction_x == 0) {
    emit_all([&](int x, int y) {
      return apply_filter<kTaps>(&reference(x, y), reference.stride, shape.fraction_y) >> shift;
    });
  } else {
    constexpr int kRowsAbove = kTapsBefore<kTaps>;
    int16_t storage[(kMaxSize + kTaps - 1) * kMaxSize];
    const Plane<int16_t> rows{storage + kRowsAbove * kMaxSize, kMaxSize};
    for (int y = -kRowsAbove; y < shape.height + kTaps / 2; ++y) {
      for (int x = 0; x < shape.width; ++x) rows(x, y) = static_cast<int16_t>(horizontal(x, y));
    }
    emit_all([&](int x, int y) {
      return apply_filter<kTaps>(&rows(x, y), rows.stride, shape.fraction_y) >> kFilterShift;
    });
  }
}

int intermediate_at(const int16_t* prediction, int x, int y) {
  return prediction[y * kIntermediateStride + x] + kIntermediateOffset;
}

/// The default weighting of the sum of one or two predictions (H.265 8.5.3.3.4.2).
template <int kPredictions>
int round_to_sample(int sum, int bit_depth) {
  const int shift = kIntermediateDepth - bit_depth + kPredictions - 1;
  return clip_sample((sum + (1 << (shift - 1))) >> shift, bit_depth);
}

template <int kTaps, typename Pixel>
void to_samples(Plane<Pixel> out, Plane<const Pixel> reference, InterShape shape) {
  interpolate<kTaps>(reference, shape, [=](int x, int y, int value) {
    out(x, y) = round_to_sample<1>(value, shape.bit_depth);
  });
}

template <int kTaps, typename Pixel>
void to_intermediate(int16_t* out, Plane<const Pixel> reference, InterShape shape) {
  interpolate<kTaps>(reference, shape, [=](int x, int y, int value) {
    out[y * kIntermediateStride + x] = static_cast<int16_t>(value - kIntermediateOffset);
  });
}

template <int kTaps, typename Pixel>
void to_average(Plane<Pixel> out, Plane<const Pixel> reference, const int16_t* first,
                InterShape shape) {
  interpolate<kTaps>(reference, shape, [=](int x, int y, int value) {
    out(x, y) = round_to_sample<2>(intermediate_at(first, x, y) + value, shape.bit_depth);
  });
}

template <typename Pixel, typename Function>
void fill_block(Plane<Pixel> out, InterShape shape, Function sample_at) {
  for (int y = 0; y < shape.height; ++y) {
    for (int x = 0; x < shape.width; ++x) out(x, y) = static_cast<Pixel>(sample_at(x, y));
  }
}

template <typename Pixel>
void average_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                         InterShape shape) {
  fill_block(out, shape, [=](int x, int y) {
    return round_to_sample<2>(intermediate_at(first, x, y) + intermediate_at(second, x, y),
                              shape.bit_depth);
  });
}

template <typename Pixel>
void average_blocks(Plane<Pixel> out, Plane<const Pixel> first, Plane<const Pixel> second,
                    InterShape shape) {
  fill_block(out, shape, [=](int x, int y) { return (first(x, y) + second(x, y) + 1) >> 1; });
}

template <typename Pixel>
void weight_prediction(Plane<Pixel> out, const int16_t* first, const SampleWeights& weights,
                       InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  fill_block(out, shape, [=](int x, int y) {
    const int product = intermediate_at(first, x, y) * weights.weight[0];
    return clip_sample(((product + (1 << (shift - 1))) >> shift) + weights.offset[0],
                       shape.bit_depth);
  });
}

template <typename Pixel>
void weight_predictions(Plane<Pixel> out, const int16_t* first, const int16_t* second,
                        const SampleWeights& weights, InterShape shape) {
  const int shift = weights.log2_denominator + kIntermediateDepth - shape.bit_depth;
  const int offset = (weights.offset[0] + weights.offset[1] + 1) << shift;
  fill_block(out, shape, [=](int x, int y) {
    const int sum = intermediate_at(first, x, y) * weights.weight[0] +
                    intermediate_at(second, x, y) * weights.weight[1];
    return clip_sample((sum + offset) >> (shift + 1), shape.bit_depth);
  });
}

template <int kTaps, typename Pixel>
Interpolators<Pixel> scalar_interpolators() {
  Interpolators<Pixel> table{};
  std::ranges::fill(table.to_samples, to_samples<kTaps, Pixel>);
  std::ranges::fill(table.to_intermediate, to_intermediate<kTaps, Pixel>);
  std::ranges::fill(table.to_average, to_average<kTaps, Pixel>);
  return table;
}

}  // namespace

template <typename Pixel>
InterKernels<Pixel>::InterKernels(InstructionSet set)
    : luma(scalar_interpolators<kLumaTaps, Pixel>()),
      chroma(scalar_interpolators<kChromaTaps, Pixel>()),
      average(average_predictions<Pixel>),
      average_samples(average_blocks<Pixel>),
      weight_one(weight_prediction<Pixel>),
      weight_two(weight_predictions<Pixel>) {
  install_vector_kernels(*this, set);
}

template struct InterKernels<uint8_t>;
template struct InterKernels<uint16_t>;

}  // namespace tesela
