#include "pixels/pixel_layout.h"

#include <algorithm>
#include <bit>

namespace tesela {
namespace {

constexpr const char* kName = "pixel layout";

void describe_name(FieldCoder& io, std::string& name) {
  size_t length = name.size();
  io.bits("name_length", length, 5, {0, PixelLayout::kLongestName});
  name.resize(length);
  for (char& letter : name) {
    io.bits("name", letter, 7);
    io.require(
        (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') || letter == '_',
        "the name must be of a-z, 0-9 and _");
  }
}

void describe(FieldCoder& io, Component& component) {
  io.bits("plane", component.plane, 2);
  io.ue("word_size", component.word_size, {1, 4});
  io.ue("per_word", component.per_word, {1, 8});
  io.require(std::has_single_bit(static_cast<unsigned>(component.word_size)) &&
                 std::has_single_bit(static_cast<unsigned>(component.per_word)),
             "word_size and per_word must be powers of two");
  io.ue("step", component.step, {component.word_size, 32});
  io.ue("offset", component.offset, {0, component.step - component.word_size});
  const int word_bits = 8 * component.word_size;
  const int share = word_bits / component.per_word;
  io.ue("depth", component.depth, {1, share});
  io.ue("shift", component.shift, {word_bits - share, word_bits - component.depth});
}

void check_model(FieldCoder& io, const PixelLayout& layout) {
  const Component& first = layout.components[0];
  if (layout.model == PixelModel::rgb || layout.model == PixelModel::xyz) {
    io.require(layout.chroma == ChromaFormat::yuv444,
               "RGB and XYZ need three components without subsampling");
  } else if (layout.model != PixelModel::yuv) {
    io.require(layout.count == 1, "a palette, a mosaic or inverted grey has one component");
  }
  io.require(!layout.has_palette() || (first.plane == 0 && first.depth <= 8),
             "the indices of a palette lie in plane 0, and have at most 8 bits");
  const bool is_wide = layout.is_float || layout.greatest_depth() > 16;
  io.require(!is_wide || layout.model == PixelModel::rgb ||
                 (layout.model == PixelModel::yuv && layout.chroma == ChromaFormat::grey),
             "floats, and integers of more than 16 bits, must be grey or RGB");

  const PictureFormat shape{.chroma = layout.chroma};
  for (int index = 0; index < layout.count; ++index) {
    const Component& component = layout.components[index];
    io.require(!is_wide || (component.depth == first.depth && first.depth % 16 == 0),
               "floats have 16 or 32 bits, and integers 1 to 16 or 32; floats, and components of "
               "32 bits, go only with their like");
    for (int other = 0; other < index; ++other) {
      io.require(component.plane != layout.components[other].plane ||
                     shape.shift_y(index) == shape.shift_y(other),
                 "components that share a plane must have the same number of rows");
    }
  }
}

}  // namespace

int PixelLayout::greatest_depth() const {
  return std::ranges::max(std::span(components).first(count), {}, &Component::depth).depth;
}

void describe(FieldCoder& io, PixelLayout& layout) {
  describe_name(io, layout.name);
  io.ue("model", layout.model, {0, static_cast<int>(PixelModel::inverted_grey)});
  io.flag("is_float", layout.is_float);
  io.flag("is_big_endian", layout.is_big_endian);
  io.ue("chroma_format", layout.chroma, {0, static_cast<int>(ChromaFormat::yuv410)});
  layout.count =
      (layout.chroma == ChromaFormat::grey ? 1 : 3) + io.choice("has_alpha", layout.has_alpha());
  for (Component& component : std::span(layout.components).first(layout.count)) {
    describe(io, component);
  }
  check_model(io, layout);
}

Status write_pixel_layout(PixelLayout layout, BitWriter& bits) {
  FieldCoder io(bits, kName);
  describe(io, layout);
  bits.write_trailing_bits();
  return io.status();
}

Status read_pixel_layout(std::span<const uint8_t> payload, PixelLayout& layout) {
  BitReader bits(payload);
  FieldCoder io(bits, kName);
  layout = {};
  describe(io, layout);
  return io.status();
}

}  // namespace tesela
