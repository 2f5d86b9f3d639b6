#include "coding/inter_prediction.h"

#include <algorithm>
#include <cstring>

#include "base/arithmetic.h"

namespace tesela {
namespace {

/// Copies in whole steps, so it reads and writes up to one step too much.
template <typename Pixel>
void copy_loosely(Pixel* out, const Pixel* in, int count) {
  constexpr int kStep = 16;
  for (int i = 0; i < count; i += kStep) std::memcpy(out + i, in + i, kStep * sizeof(Pixel));
}

template <typename Pixel>
void fill_loosely(Pixel* out, Pixel value, int count) {
  constexpr int kStep = 16;
  for (int i = 0; i < count; i += kStep) std::fill_n(out + i, kStep, value);
}

/// Copies `area` of a plane, taking the nearest sample for each that is outside.
template <typename Pixel>
void copy_with_edges(Plane<Pixel> out, Plane<const Pixel> plane, int width, int height,
                     const Block& area) {
  const int inside_start = clip(-area.x, 0, area.width);
  const int inside_end = clip(width - area.x, 0, area.width);
  const int first_column = clip(area.x, 0, width - 1);
  for (int y = 0; y < area.height; ++y) {
    const Pixel* row = plane.row(clip(area.y + y, 0, height - 1));
    Pixel* target = out.row(y);
    if (inside_start > 0) fill_loosely(target, row[0], inside_start);
    copy_loosely(target + inside_start, row + first_column, inside_end - inside_start);
    if (inside_end < area.width) {
      fill_loosely(target + inside_end, row[width - 1], area.width - inside_end);
    }
  }
}

}  // namespace

/// Where a vector points, in the luma plane or in both chroma planes.
template <typename Pixel>
struct InterPredictor<Pixel>::Source {
  const Picture* picture;
  int x;
  int y;
  InterShape shape;
  int filter;  ///< The index into Interpolators.
  bool is_addressable;
};

template <typename Pixel>
template <bool kChroma>
[[gnu::always_inline]] inline typename InterPredictor<Pixel>::Source InterPredictor<Pixel>::locate(
    const Picture& picture, const Block& block, Vector vector) const {
  constexpr int kFractionBits = kChroma ? 3 : 2;
  constexpr int kReach = kChroma ? 2 : 4;
  const PictureFormat& format = picture.format();
  const int shift_x = format.shift_x(kChroma);
  const int shift_y = format.shift_y(kChroma);
  const int across = kChroma ? vector.x * (2 >> shift_x) : vector.x;
  const int down = kChroma ? vector.y * (2 >> shift_y) : vector.y;
  const int fraction_x = across & ((1 << kFractionBits) - 1);
  const int fraction_y = down & ((1 << kFractionBits) - 1);
  const int x = (block.x >> shift_x) + (across >> kFractionBits);
  const int y = (block.y >> shift_y) + (down >> kFractionBits);
  const int width = block.width >> shift_x;
  const int height = block.height >> shift_y;

  const auto room = [&](int start, int length, int fraction, int size, int shift) {
    const int margin = picture.margin() >> shift;
    const int before = fraction != 0 ? kReach - 1 : 0;
    const int after = fraction != 0 ? kReach : 0;
    return (start - before + margin) | ((size >> shift) + margin - (start + length + after));
  };
  return {
      &picture,
      x,
      y,
      {static_cast<uint8_t>(width), static_cast<uint8_t>(height), static_cast<uint8_t>(fraction_x),
       static_cast<uint8_t>(fraction_y), static_cast<uint8_t>(format.depth(kChroma))},
      (fraction_x != 0) + 2 * (fraction_y != 0),
      (room(x, width, fraction_x, format.width, shift_x) |
       room(y, height, fraction_y, format.height, shift_y)) >= 0};
}

template <typename Pixel>
template <bool kChroma>
[[gnu::always_inline]] inline Plane<const Pixel> InterPredictor<Pixel>::fetch(const Source& source,
                                                                              int plane,
                                                                              int patch) {
  const Picture& picture = *source.picture;
  const Plane<const Pixel> samples = picture.plane<Pixel>(plane);
  if (source.is_addressable) [[likely]]
    return samples.at(source.x, source.y);

  constexpr int kBefore = kChroma ? 1 : 3;
  constexpr int kExtra = 2 * kBefore + 1;
  const int above = source.shape.fraction_y != 0 ? kBefore : 0;
  const int extra_rows = source.shape.fraction_y != 0 ? kExtra : 0;
  const Plane<Pixel> copy{patches_[patch] + 2 * kPatchStride, kPatchStride};
  copy_with_edges(copy, samples, picture.format().plane_width(plane),
                  picture.format().plane_height(plane),
                  {source.x - kBefore, source.y - above, source.shape.width + kExtra,
                   source.shape.height + extra_rows});
  return copy.at(kBefore, above);
}

template <typename Pixel>
template <bool kChroma>
[[gnu::always_inline]] inline void InterPredictor<Pixel>::predict(const SliceContext& slice,
                                                                  const Block& block,
                                                                  const Motion& motion,
                                                                  const Plane<Pixel>* outs) {
  constexpr int kPlanes = kChroma ? 2 : 1;
  const Interpolators<Pixel>& filters = kChroma ? kernels_.chroma : kernels_.luma;
  const Reference& reference0 = slice.lists.of(motion, 0);
  const Reference& reference1 = slice.lists.of(motion, 1);
  if (reference0.is_weighted[kChroma] || reference1.is_weighted[kChroma]) [[unlikely]] {
    return predict_weighted<kChroma>(slice, block, motion, outs);
  }

  // The mean of a prediction and itself is that prediction.
  if (!motion.is_bi() ||
      (reference0.picture == reference1.picture && motion.vector[0] == motion.vector[1])) {
    const int list = motion.uses(0) ? 0 : 1;
    const Source source =
        locate<kChroma>(*slice.lists.of(motion, list).picture, block, motion.vector[list]);
    for (int i = 0; i < kPlanes; ++i) {
      filters.to_samples[source.filter](outs[i], fetch<kChroma>(source, kChroma + i, 0),
                                        source.shape);
    }
    return;
  }

  const Source first = locate<kChroma>(*reference0.picture, block, motion.vector[0]);
  const Source second = locate<kChroma>(*reference1.picture, block, motion.vector[1]);
  for (int i = 0; i < kPlanes; ++i) {
    const Plane<const Pixel> first_samples = fetch<kChroma>(first, kChroma + i, 0);
    const Plane<const Pixel> second_samples = fetch<kChroma>(second, kChroma + i, 1);
    if ((first.filter | second.filter) == 0) {
      kernels_.average_samples(outs[i], first_samples, second_samples, first.shape);
    } else {
      filters.to_intermediate[first.filter](intermediate_[0], first_samples, first.shape);
      filters.to_average[second.filter](outs[i], second_samples, intermediate_[0], second.shape);
    }
  }
}

template <typename Pixel>
template <bool kChroma>
void InterPredictor<Pixel>::predict_weighted(const SliceContext& slice, const Block& block,
                                             const Motion& motion, const Plane<Pixel>* outs) {
  const Interpolators<Pixel>& filters = kChroma ? kernels_.chroma : kernels_.luma;
  const WeightTable& table = slice.header->weights;
  for (int plane = kChroma; plane <= 2 * kChroma; ++plane) {
    SampleWeights weights{table.log2_denominator(plane), {}, {}};
    InterShape shape{};
    int count = 0;
    for (int list = 0; list < 2; ++list) {
      if (!motion.uses(list)) continue;
      const Source source =
          locate<kChroma>(*slice.lists.of(motion, list).picture, block, motion.vector[list]);
      shape = source.shape;
      filters.to_intermediate[source.filter](intermediate_[count], fetch<kChroma>(source, plane, 0),
                                             shape);
      const Weight& weight = table.weights[list][motion.reference[list]][plane];
      weights.weight[count] = weight.scale;
      weights.offset[count++] = weight.offset;
    }
    if (count == 2) {
      kernels_.weight_two(outs[plane - kChroma], intermediate_[0], intermediate_[1], weights,
                          shape);
    } else {
      kernels_.weight_one(outs[plane - kChroma], intermediate_[0], weights, shape);
    }
  }
}

template <typename Pixel>
void InterPredictor<Pixel>::predict_luma(const SliceContext& slice, const Block& block,
                                         const Motion& motion, Plane<Pixel> out) {
  predict<false>(slice, block, motion, &out);
}

template <typename Pixel>
void InterPredictor<Pixel>::predict_chroma(const SliceContext& slice, const Block& block,
                                           const Motion& motion, Plane<Pixel> cb, Plane<Pixel> cr) {
  const Plane<Pixel> outs[] = {cb, cr};
  predict<true>(slice, block, motion, outs);
}

template class InterPredictor<uint8_t>;
template class InterPredictor<uint16_t>;

}  // namespace tesela
