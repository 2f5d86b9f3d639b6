#include "coding/strip_prediction.h"

#include <cstdlib>

namespace tesela {
namespace {

/// In quarter samples, summed over both components and lists.
constexpr int kSlightDistance = 3;

/// The distance from a sample to the end of a strip, in quarter samples, over the blend's length.
ShareRamp share_of(Strip strip, int side, int log2_size, int shift_x, int shift_y) {
  constexpr int kScale = kFullShare / 4;
  const int origin = 4 * strip.width + strip.slant * (1 - (1 << log2_size));
  const int inwards = -4;
  const int along = 2 * strip.slant;
  return {static_cast<int16_t>(kScale * origin),
          static_cast<int16_t>((side == kLeftStrip ? inwards : along) * (kScale << shift_x)),
          static_cast<int16_t>((side == kLeftStrip ? along : inwards) * (kScale << shift_y)),
          static_cast<int16_t>(log2_blend_length(strip.blend, log2_size))};
}

MotionContrast contrast_of(const Motion& neighbour, const Motion& own) {
  if (!neighbour.is_inter() || neighbour == own) return MotionContrast::none;
  int distance = 0;
  for (int list = 0; list < 2; ++list) {
    distance += std::abs(neighbour.vector[list].x - own.vector[list].x) +
                std::abs(neighbour.vector[list].y - own.vector[list].y);
  }
  const bool is_slight = neighbour.reference == own.reference && distance <= kSlightDistance;
  return is_slight ? MotionContrast::slight : MotionContrast::strong;
}

}  // namespace

StripMotions strip_motions(const Neighbourhood& around, const CodingBlock& unit) {
  const auto motion_at = [&map = around.map()](bool is_available, int x, int y) {
    return is_available && !map.unit(x, y).is_intra() ? map.motion(x, y) : Motion{};
  };
  const int middle = unit.size() / 2;
  return {motion_at(around.has_left(unit.x), unit.x - 1, unit.y + middle),
          motion_at(around.has_above(unit.y), unit.x + middle, unit.y - 1)};
}

Strips no_strips(const StripMotions& neighbours, const Motion& own) {
  return {{contrast_of(neighbours[kLeftStrip], own), contrast_of(neighbours[kTopStrip], own)}};
}

template <typename Pixel>
void StripPredictor<Pixel>::add_luma(const SliceContext& slice, const CodingBlock& unit,
                                     const Strips& strips, const StripMotions& motions,
                                     Plane<Pixel> luma) {
  const int log2_size = unit.log2_size;
  for (const int side : {kLeftStrip, kTopStrip}) {
    if (!strips.has(side)) continue;
    inter_.predict_luma(slice, strip_area(unit, strips, side), motions[side],
                        scratch(side, 0, log2_size));
  }
  mix(luma, {scratch(kLeftStrip, 0, log2_size), scratch(kTopStrip, 0, log2_size)}, strips,
      log2_size);
}

template <typename Pixel>
void StripPredictor<Pixel>::add_chroma(const SliceContext& slice, const CodingBlock& unit,
                                       const Strips& strips, const StripMotions& motions,
                                       Plane<Pixel> cb, Plane<Pixel> cr) {
  const int log2_size = unit.log2_size;
  for (const int side : {kLeftStrip, kTopStrip}) {
    if (!strips.has(side)) continue;
    inter_.predict_chroma(slice, strip_area(unit, strips, side), motions[side],
                          scratch(side, 0, log2_size), scratch(side, 1, log2_size));
  }
  const PictureFormat& format = slice.sps->format;
  for (int plane = 0; plane < 2; ++plane) {
    mix(plane == 0 ? cb : cr,
        {scratch(kLeftStrip, plane, log2_size), scratch(kTopStrip, plane, log2_size)}, strips,
        log2_size, format.shift_x(1), format.shift_y(1));
  }
}

template <typename Pixel>
void StripPredictor<Pixel>::mix(Plane<Pixel> samples,
                                const std::array<Plane<const Pixel>, 2>& neighbours,
                                const Strips& strips, int log2_size, int shift_x,
                                int shift_y) const {
  const int size = 1 << log2_size;
  const auto overlay = [&](int side) {
    return Overlay<Pixel>{neighbours[side],
                          share_of(strips.sides[side], side, log2_size, shift_x, shift_y)};
  };
  const int full_width = log2_size - shift_x - 2;
  const int top_rows = strip_depth(strips.sides[kTopStrip], size) >> shift_y;
  if (!strips.has(kLeftStrip)) {
    return kernels_.mix_one[full_width](samples, overlay(kTopStrip), top_rows);
  }
  Overlay<Pixel> left = overlay(kLeftStrip);
  if (top_rows > 0) kernels_.mix_two[full_width](samples, left, overlay(kTopStrip), top_rows);
  if (top_rows == size >> shift_y) return;
  left.samples = left.samples.at(0, top_rows);
  left.share.origin = static_cast<int16_t>(left.share.origin + top_rows * left.share.per_row);
  kernels_.mix_one[ceil_log2(strip_depth(strips.sides[kLeftStrip], size)) - shift_x - 2](
      samples.at(0, top_rows), left, (size >> shift_y) - top_rows);
}

template class StripPredictor<uint8_t>;
template class StripPredictor<uint16_t>;

}  // namespace tesela
