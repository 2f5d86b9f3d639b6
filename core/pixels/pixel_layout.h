// How the samples of a picture lie in a caller's memory. tesela/pixel_layout.h explains each field.
#pragma once

#include <array>
#include <string>

#include "base/picture.h"
#include "syntax/field_coder.h"

namespace tesela {

inline constexpr int kMaxComponents = 4;
inline constexpr int kPaletteSize = 256;

enum class PixelModel {
  yuv,
  rgb,
  xyz,
  palette,
  bayer_rggb,
  bayer_bggr,
  bayer_grbg,
  bayer_gbrg,
  inverted_grey
};

struct Component {
  bool operator==(const Component&) const = default;

  int plane = 0;
  int step = 1;
  int offset = 0;
  int word_size = 1;
  int per_word = 1;
  int shift = 0;
  int depth = 8;
};

struct PixelLayout {
  static constexpr int kLongestName = 31;

  bool operator==(const PixelLayout&) const = default;

  bool is_mosaic() const {
    return model >= PixelModel::bayer_rggb && model <= PixelModel::bayer_gbrg;
  }
  bool has_palette() const { return model == PixelModel::palette; }
  bool has_alpha() const { return count % 2 == 0; }
  bool has_32_bits() const { return components[0].depth == 32; }
  /// Whether coded samples can stand for entries of a table.
  bool has_tables() const { return has_palette() || has_32_bits(); }
  int greatest_depth() const;

  std::string name;
  PixelModel model = PixelModel::yuv;
  bool is_float = false;
  bool is_big_endian = false;
  ChromaFormat chroma = ChromaFormat::grey;
  int count = 1;
  std::array<Component, kMaxComponents> components{};
};

/// Reads or writes the layout, and holds it to all its rules.
void describe(FieldCoder& io, PixelLayout& layout);

Status write_pixel_layout(PixelLayout layout, BitWriter& bits);
Status read_pixel_layout(std::span<const uint8_t> payload, PixelLayout& layout);

}  // namespace tesela
