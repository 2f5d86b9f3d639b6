#include "support/packed_clip.h"

#include <algorithm>
#include <random>
#include <span>

namespace tesela {
namespace {

constexpr size_t kPaletteBytes = 1024;

/// Where the planes lie in the bytes of a picture, by the rule in the public header.
struct Geometry {
  Geometry(const TeselaPixelLayout& layout, int width, int height) {
    for (int index = 0; index < layout.component_count; ++index) {
      const TeselaComponent& component = layout.components[index];
      const bool is_chroma = index == 1 || index == 2;
      const int samples = -(-width >> (is_chroma ? layout.chroma_shift_x : 0));
      const int words = (samples + component.per_word - 1) / component.per_word;
      strides[component.plane] =
          std::max<ptrdiff_t>(strides[component.plane], words * component.step);
      rows[component.plane] = -(-height >> (is_chroma ? layout.chroma_shift_y : 0));
    }
    if (layout.model == TESELA_PIXELS_PALETTE) {
      strides[1] = kPaletteBytes;
      rows[1] = 1;
    }
    for (int plane = 0; plane < 4; ++plane) {
      starts[plane + 1] = starts[plane] + strides[plane] * rows[plane];
    }
  }

  ptrdiff_t strides[4] = {};
  int rows[4] = {};
  ptrdiff_t starts[5] = {};
};

struct Traits {
  TeselaPixelModel model = TESELA_PIXELS_YUV;
  int shift_x = 0;
  int shift_y = 0;
  bool is_float = false;
  bool is_big_endian = false;
};

TeselaPixelLayout make(std::string_view name, Traits traits,
                       std::initializer_list<TeselaComponent> components) {
  TeselaPixelLayout layout{};
  layout.struct_size = sizeof layout;
  std::ranges::copy(name, layout.name);
  layout.model = traits.model;
  layout.is_float = traits.is_float;
  layout.is_big_endian = traits.is_big_endian;
  layout.chroma_shift_x = traits.shift_x;
  layout.chroma_shift_y = traits.shift_y;
  layout.component_count = static_cast<int>(components.size());
  std::ranges::copy(components, layout.components);
  return layout;
}

/// A whole word of `size` bytes.
TeselaComponent word(int plane, int step, int offset, int size) {
  return {plane, step, offset, size, 1, 0, 8 * size};
}

/// Byte `x` of a row of `bgr0`.
unsigned tinted(int x, int row_of_grey, int row_of_hue) {
  const auto scatter = [](unsigned a, unsigned b) { return (a * 977 + b) * 0x9E3779B1U >> 28; };
  return 100 + scatter(x / 4, row_of_grey) + x % 4 * scatter(x / 8, 50 + row_of_hue);
}

Bytes reconstruction_of(const TeselaPicture& picture, const Geometry& geometry) {
  Bytes bytes;
  for (int plane = 0; plane < 4; ++plane) {
    for (int y = 0; y < geometry.rows[plane]; ++y) {
      const auto* row =
          static_cast<const uint8_t*>(picture.planes[plane]) + y * picture.strides[plane];
      bytes.insert(bytes.end(), row, row + geometry.strides[plane]);
    }
  }
  return bytes;
}

}  // namespace

const std::vector<TeselaPixelLayout>& sample_layouts() {
  constexpr TeselaPixelModel kRgb = TESELA_PIXELS_RGB;
  constexpr TeselaPixelModel kYuv = TESELA_PIXELS_YUV;
  const auto planar = {word(0, 1, 0, 1), word(1, 1, 0, 1), word(2, 1, 0, 1)};
  static const std::vector<TeselaPixelLayout> kLayouts{
      make("bgr0", {kRgb}, {word(0, 4, 2, 1), word(0, 4, 1, 1), word(0, 4, 0, 1)}),
      make("p010be", {kYuv, 1, 1, false, true},
           {{0, 2, 0, 2, 1, 6, 10}, {1, 4, 0, 2, 1, 6, 10}, {1, 4, 2, 2, 1, 6, 10}}),
      make("rgb565le", {kRgb},
           {{0, 2, 0, 2, 1, 11, 5}, {0, 2, 0, 2, 1, 5, 6}, {0, 2, 0, 2, 1, 0, 5}}),
      make("yuv411p", {kYuv, 2, 0}, planar),
      make("yuv410p", {kYuv, 2, 2}, planar),
      make("yuv440p", {kYuv, 0, 1}, planar),
      make("ya16le", {}, {word(0, 4, 0, 2), word(0, 4, 2, 2)}),
      make("monob", {}, {{0, 1, 0, 1, 8, 7, 1}}),
      make("pal8", {TESELA_PIXELS_PALETTE}, {word(0, 1, 0, 1)}),
      make("bayer_rggb8", {TESELA_PIXELS_BAYER_RGGB}, {word(0, 1, 0, 1)}),
      make("bayer_gbrg16le", {TESELA_PIXELS_BAYER_GBRG}, {word(0, 2, 0, 2)}),
      make("rgb96be", {kRgb, 0, 0, false, true},
           {word(0, 12, 0, 4), word(0, 12, 4, 4), word(0, 12, 8, 4)}),
      make("gray32le", {}, {word(0, 4, 0, 4)}),
      make("grayf32le", {kYuv, 0, 0, true}, {word(0, 4, 0, 4)}),
      make("rgbaf32be", {kRgb, 0, 0, true, true},
           {word(0, 16, 0, 4), word(0, 16, 4, 4), word(0, 16, 8, 4), word(0, 16, 12, 4)}),
      make("rgbaf16le", {kRgb, 0, 0, true},
           {word(0, 8, 0, 2), word(0, 8, 2, 2), word(0, 8, 4, 2), word(0, 8, 6, 2)})};
  return kLayouts;
}

const TeselaPixelLayout& sample_layout(const std::string& name) {
  return *std::ranges::find_if(
      sample_layouts(), [&](const TeselaPixelLayout& layout) { return name == layout.name; });
}

Bytes PackedClip::picture(int time) const {
  const Geometry geometry(layout, width, height);
  std::mt19937 random(1000 * seed + time);
  Bytes bytes;
  for (int plane = 0; plane < 4; ++plane) {
    for (int y = 0; y < geometry.rows[plane]; ++y) {
      for (int x = 0; x < geometry.strides[plane]; ++x) {
        const unsigned slope = (x + 3 * time) / 4 * 3 + y * (1 + seed % 3) + random() % 8 / 7;
        const unsigned value = is_noise ? random() : slope;
        bytes.push_back(
            static_cast<uint8_t>(rows_per_hue > 0 ? tinted(x, y + time, y / rows_per_hue) : value));
      }
    }
  }
  return bytes;
}

Encoded encode_packed(TeselaCodec codec, const PackedClip& clip, const std::string& options) {
  const OwnedEncoder owner(tesela_encoder_create(codec, nullptr, nullptr));
  TeselaEncoder* encoder = owner.get();
  const TeselaVideo video = Clip{clip.width, clip.height, TESELA_CHROMA_444}.video();
  const Geometry geometry(clip.layout, clip.width, clip.height);
  Encoded result;
  result.is_opened = tesela_encoder_set_list(encoder, options.c_str()) == TESELA_OK &&
                     tesela_encoder_set_pixel_layout(encoder, &clip.layout) == TESELA_OK &&
                     tesela_encoder_open(encoder, &video) == TESELA_OK;
  for (int time = 0; result.is_opened && time <= clip.pictures; ++time) {
    const Bytes bytes = clip.picture(time);
    TeselaPicture picture{};
    picture.struct_size = sizeof picture;
    picture.pts = time;
    for (int plane = 0; plane < 4; ++plane) {
      picture.planes[plane] = bytes.data() + geometry.starts[plane];
      picture.strides[plane] = geometry.strides[plane];
    }
    if (tesela_encoder_send(encoder, time < clip.pictures ? &picture : nullptr) < 0) break;
    for (const TeselaPacket* packet = nullptr;
         tesela_encoder_receive(encoder, &packet) == TESELA_OK;) {
      result.packets.emplace_back(packet->data, packet->data + packet->size);
      if (!packet->reconstruction) continue;
      result.reconstructions.push_back(reconstruction_of(*packet->reconstruction, geometry));
    }
  }
  result.error = tesela_encoder_error(encoder);
  size_t size = 0;
  const uint8_t* header = tesela_encoder_header(encoder, &size);
  result.header.assign(header, header + size);
  return result;
}

Bytes packed_bytes_of(const TeselaPicture& picture) {
  const Geometry geometry(*tesela_picture_pixel_layout(&picture), picture.video->width,
                          picture.video->height);
  Bytes bytes(geometry.starts[4]);
  uint8_t* planes[4];
  for (int plane = 0; plane < 4; ++plane) planes[plane] = bytes.data() + geometry.starts[plane];
  return tesela_picture_pack(&picture, planes, geometry.strides) == TESELA_OK ? bytes : Bytes();
}

}  // namespace tesela
