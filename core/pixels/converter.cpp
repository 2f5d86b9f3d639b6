#include "pixels/converter.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "base/arithmetic.h"
#include "base/portable_math.h"
#include "base/sample_type.h"

namespace tesela {
namespace {

/// Floats, XYZ and samples of 32 bits pass through integers of this depth.
constexpr int kWorkingDepth = 16;
constexpr float kWorkingPeak = (1 << kWorkingDepth) - 1;

/// Of a base that is clipped to 0 to 1.
float power(float base, float exponent) {
  if (base < 1e-9F) return 0;
  return base >= 1 ? 1 : portable_exp2(exponent * portable_log2(base));
}

float value_of_half(uint32_t bits) {
  // In a single's place, the exponent is too low by the difference of the two biases.
  const float size = std::bit_cast<float>((bits & 0x7FFF) << 13) * 0x1p112F;
  return (bits & 0x8000) != 0 ? -size : size;
}

std::vector<uint16_t> make_depth_map(int from, int to, bool is_full_range) {
  std::vector<uint16_t> map(size_t{1} << from);
  const int64_t peak = (1 << to) - 1;
  const int64_t numerator = is_full_range ? peak : peak + 1;
  const int64_t denominator = std::ssize(map) - (is_full_range ? 1 : 0);
  for (int value = 0; value < std::ssize(map); ++value) {
    map[value] =
        static_cast<uint16_t>(std::min((value * numerator + denominator / 2) / denominator, peak));
  }
  return map;
}

}  // namespace

Status Converter::check(const PixelLayout& layout, const PictureFormat& target) {
  const bool is_colour =
      layout.model != PixelModel::yuv && layout.model != PixelModel::inverted_grey;
  const PictureFormat source{.chroma = is_colour ? ChromaFormat::yuv444 : layout.chroma};
  if (source.components() == target.components() && target.shift_x(1) <= source.shift_x(1) &&
      target.shift_y(1) <= source.shift_y(1) && !target.has_alpha) {
    return {};
  }
  return invalid_argument("the pixel layout ", layout.name, " cannot be converted to the video's ",
                          "format, which must have its chroma resolution or more, and no alpha");
}

Converter::Converter(std::shared_ptr<const Packing> packing, const PictureFormat& target,
                     bool is_full_range)
    : packing_(std::move(packing)),
      layout_(packing_->layout()),
      target_(target),
      is_full_range_(layout_.model == PixelModel::yuv ? is_full_range || layout_.is_float
                                                      : layout_.model != PixelModel::xyz),
      row_(target.width) {
  unpacked_.allocate(packing_->format());
  for (int plane = 0; plane < target.planes(); ++plane) {
    depth_maps_[plane] = make_depth_map(depth_of(plane), target.luma_depth, is_full_range_);
  }
  if (layout_.model == PixelModel::inverted_grey) std::ranges::reverse(depth_maps_[0]);
  if (layout_.model != PixelModel::xyz) return;
  constexpr float kCinemaGamma = 2.6F;
  const int peak = (1 << layout_.greatest_depth()) - 1;
  for (int value = 0; value <= peak; ++value) {
    light_of_xyz_.push_back(
        power(static_cast<float>(value) / static_cast<float>(peak), kCinemaGamma));
  }
}

std::string Converter::losses(bool is_strict) const {
  std::string text;
  const auto add = [&text](bool applies, const auto&... parts) {
    if (applies) text += concat(text.empty() ? "" : "; ", parts...);
  };
  const int depth = target_.luma_depth;
  const bool is_integer = !layout_.is_float && !layout_.has_palette();
  add(layout_.has_alpha(), "alpha is dropped");
  add(layout_.has_palette(), "the palette is replaced by its colours, and any alpha is dropped");
  add(layout_.is_float, "floats are clipped to 0 to 1 and rounded to ", depth, " bits");
  add(is_integer && layout_.greatest_depth() > depth, layout_.greatest_depth(),
      " bits are rounded to ", depth);
  add(layout_.is_mosaic(), "the Bayer mosaic is interpolated to RGB");
  add(layout_.model == PixelModel::xyz, "XYZ is clipped to the colours of BT.709");
  const auto components = std::span(layout_.components).first(layout_.count);
  const int least_depth = std::ranges::min(components, {}, &Component::depth).depth;
  add(is_strict && layout_.model == PixelModel::inverted_grey, "samples are inverted");
  add(is_strict && is_integer && least_depth < depth, "samples are scaled up to ", depth, " bits");
  add(is_strict && layout_.model == PixelModel::yuv && layout_.chroma != target_.chroma,
      "chroma is interpolated");
  return text;
}

int Converter::sample(int plane, int x, int y) const {
  return unpacked_.format().bytes_per_sample() == 1 ? unpacked_.plane<uint8_t>(plane)(x, y)
                                                    : unpacked_.plane<uint16_t>(plane)(x, y);
}

/// That of the values in a row for `plane`, before they are stored.
int Converter::depth_of(int plane) const {
  if (layout_.is_float || layout_.has_32_bits() || layout_.model == PixelModel::xyz) {
    return kWorkingDepth;
  }
  if (layout_.has_palette()) return 8;
  if (layout_.is_mosaic()) return layout_.components[0].depth;
  return layout_.components[layout_.model == PixelModel::rgb ? (plane + 1) % 3 : plane].depth;
}

/// Bilinear, with the centres of both grids aligned.
void Converter::upsample(int plane, int y, Row row) const {
  const PictureFormat& source = unpacked_.format();
  const int shift_x = source.shift_x(plane) - target_.shift_x(plane);
  const int shift_y = source.shift_y(plane) - target_.shift_y(plane);
  if (shift_x + shift_y == 0) {
    with_sample_type(source, [&]<typename Pixel>(Pixel) {
      std::copy_n(unpacked_.plane<Pixel>(plane).row(y), row.size(), row.begin());
    });
    return;
  }
  const auto eighths_of = [](int place, int shift, int size) {
    return clip(((8 * place + 4) >> shift) - 4, 0, 8 * (size - 1));
  };
  const int down = eighths_of(y, shift_y, source.plane_height(plane));
  const auto column = [&](int x) {
    return (8 - down % 8) * sample(plane, x, down / 8) +
           down % 8 * sample(plane, x, (down + 7) / 8);
  };
  for (int x = 0; x < std::ssize(row); ++x) {
    const int at = eighths_of(x, shift_x, source.plane_width(plane));
    row[x] = ((8 - at % 8) * column(at / 8) + at % 8 * column((at + 7) / 8) + 32) >> 6;
  }
}

/// A missing colour is the mean of the neighbours that have it.
void Converter::demosaic(int plane, int y, Row row) const {
  const bool starts_red =
      layout_.model == PixelModel::bayer_rggb || layout_.model == PixelModel::bayer_grbg;
  const bool starts_green = layout_.model >= PixelModel::bayer_grbg;
  const auto plane_at = [&](int u, int v) {
    if (((u + v) % 2 == 0) == starts_green) return 0;
    return (v % 2 == 0) == starts_red ? 2 : 1;
  };
  const int right = target_.width - 1;
  const int bottom = target_.height - 1;
  for (int x = 0; x < std::ssize(row); ++x) {
    const int reach = plane_at(x, y) == plane ? 0 : 1;
    int sum = 0;
    int count = 0;
    for (int v = std::max(y - reach, 0); v <= std::min(y + reach, bottom); ++v) {
      for (int u = std::max(x - reach, 0); u <= std::min(x + reach, right); ++u) {
        if (plane_at(u, v) != plane) continue;
        sum += sample(0, u, v);
        ++count;
      }
    }
    row[x] = (sum + count / 2) / std::max(count, 1);
  }
}

void Converter::look_up(const uint8_t* palette, int plane, int y, Row row) const {
  constexpr std::array kShifts{8, 0, 16};
  const uint8_t* indices = unpacked_.plane<uint8_t>(0).row(y);
  for (size_t x = 0; x < row.size(); ++x) {
    uint32_t colour = 0;
    std::memcpy(&colour, palette + indices[x] * sizeof colour, sizeof colour);
    row[x] = static_cast<int>(colour >> kShifts[plane] & 255);
  }
}

void Converter::quantise_floats(int plane, int y, Row row) const {
  const bool has_singles = layout_.has_32_bits();
  const uint16_t* high = unpacked_.plane<uint16_t>(plane).row(y);
  const uint16_t* low = unpacked_.plane<uint16_t>(plane + (has_singles ? layout_.count : 0)).row(y);
  for (size_t x = 0; x < row.size(); ++x) {
    const float value =
        has_singles ? std::bit_cast<float>(float_of_ordered(uint32_t{high[x]} << 16 | low[x], 32))
                    : value_of_half(float_of_ordered(high[x], 16));
    row[x] = value > 0 ? round_to_int(std::min(value, 1.0F) * kWorkingPeak) : 0;
  }
}

void Converter::turn_xyz(int plane, int y, Row row) const {
  constexpr float kDisplayGamma = 2.2F;
  constexpr float kRgbOfXyz[3][3] = {
      {3.2406F, -1.5372F, -0.4986F}, {-0.9689F, 1.8758F, 0.0415F}, {0.0557F, -0.2040F, 1.0570F}};
  // In steps of 8 bits; the last column is the offset.
  constexpr float kYuvOfRgb[3][4] = {{65.481F, 128.553F, 24.966F, 16},
                                     {-37.797F, -74.203F, 112, 128},
                                     {112, -93.786F, -18.214F, 128}};
  for (int x = 0; x < std::ssize(row); ++x) {
    float value = kYuvOfRgb[plane][3];
    for (int colour = 0; colour < 3; ++colour) {
      float light = 0;
      for (int axis = 0; axis < 3; ++axis) {
        light += kRgbOfXyz[colour][axis] * light_of_xyz_[sample(packing_->coded_plane(axis), x, y)];
      }
      value += kYuvOfRgb[plane][colour] * power(light, 1 / kDisplayGamma);
    }
    row[x] = round_to_int(value * (1 << (kWorkingDepth - 8)));
  }
}

void Converter::store(Row row, int plane, int y) {
  with_sample_type(target_, [&]<typename Pixel>(Pixel) {
    const uint16_t* map = depth_maps_[plane].data();
    std::ranges::transform(row, converted_.plane<Pixel>(plane).row(y),
                           [map](int value) { return static_cast<Pixel>(map[value]); });
  });
}

const Picture& Converter::convert(PackedInput planes, InstructionSet set) {
  packing_->unpack(planes, unpacked_, set);
  const PictureFormat& source = unpacked_.format();
  if (packing_->has_planar_twin() && source.chroma == target_.chroma &&
      source.luma_depth == target_.luma_depth) {
    return unpacked_;
  }
  converted_.allocate(target_);
  for (int plane = 0; plane < target_.planes(); ++plane) {
    const Row row = std::span(row_).first(target_.plane_width(plane));
    for (int y = 0; y < target_.plane_height(plane); ++y) {
      if (layout_.is_float) {
        quantise_floats(plane, y, row);
      } else if (layout_.is_mosaic()) {
        demosaic(plane, y, row);
      } else if (layout_.has_palette()) {
        look_up(planes[1].data, plane, y, row);
      } else if (layout_.model == PixelModel::xyz) {
        turn_xyz(plane, y, row);
      } else {
        upsample(plane, y, row);
      }
      store(row, plane, y);
    }
  }
  return converted_;
}

}  // namespace tesela
