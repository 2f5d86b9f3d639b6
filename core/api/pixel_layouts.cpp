#include "api/pixel_layouts.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "api/conversion.h"
#include "encoder/config.h"
#include "pixels/supplement.h"

namespace tesela {
namespace {

static_assert(static_cast<int>(PixelModel::inverted_grey) == TESELA_PIXELS_INVERTED_GREY);
static_assert(sizeof(TeselaPixelLayout::name) == PixelLayout::kLongestName + 1);

Status import_chroma(const TeselaPixelLayout& given, ChromaFormat& chroma) {
  using enum ChromaFormat;
  for (const ChromaFormat known : {grey, yuv420, yuv422, yuv444, yuv440, yuv411, yuv410}) {
    const PictureFormat shape{.chroma = known, .has_alpha = given.component_count % 2 == 0};
    if (shape.components() == given.component_count && shape.shift_x(1) == given.chroma_shift_x &&
        shape.shift_y(1) == given.chroma_shift_y) {
      chroma = known;
      return {};
    }
  }
  return invalid_argument("pixel layout: there is no format of ", given.component_count,
                          " components with chroma shifts of ", given.chroma_shift_x, " and ",
                          given.chroma_shift_y);
}

}  // namespace

Status import_pixel_layout(const TeselaPixelLayout& given, PixelLayout& layout) {
  TeselaPixelLayout copy;
  TESELA_TRY(read_struct(given, copy));
  layout = {.name = std::string(copy.name, strnlen(copy.name, sizeof copy.name)),
            .model = std::bit_cast<PixelModel>(copy.model),
            .is_float = copy.is_float != 0,
            .is_big_endian = copy.is_big_endian != 0,
            .count = copy.component_count};
  TESELA_TRY(import_chroma(copy, layout.chroma));
  for (int index = 0; index < layout.count; ++index) {
    const TeselaComponent& from = copy.components[index];
    layout.components[index] = {from.plane,    from.step,  from.offset, from.word_size,
                                from.per_word, from.shift, from.depth};
  }
  BitWriter unused;
  const Status status = write_pixel_layout(layout, unused);
  return status.ok() ? status : invalid_argument(status.message());
}

TeselaPixelLayout export_pixel_layout(const Packing& packing) {
  const PixelLayout& layout = packing.layout();
  const PictureFormat shape{.chroma = layout.chroma};
  TeselaPixelLayout result{};
  result.struct_size = sizeof result;
  std::ranges::copy(layout.name, result.name);
  result.model = static_cast<TeselaPixelModel>(layout.model);
  result.is_float = layout.is_float;
  result.is_big_endian = layout.is_big_endian;
  result.chroma_shift_x = shape.shift_x(1);
  result.chroma_shift_y = shape.shift_y(1);
  result.component_count = layout.count;
  result.has_planar_twin = packing.has_planar_twin();
  for (int index = 0; index < layout.count; ++index) {
    const Component& from = layout.components[index];
    result.components[index] = {from.plane,    from.step,  from.offset, from.word_size,
                                from.per_word, from.shift, from.depth};
  }
  return result;
}

Status PackedSource::prepare(EncoderSettings& settings) {
  TESELA_TRY(check_size(settings.format));
  packing_ =
      std::make_shared<const Packing>(layout_, settings.format.width, settings.format.height);
  if (!settings.is_bounded()) return Converter::check(layout_, settings.format);
  settings.packing = packing_;
  settings.format = packing_->format();
  return {};
}

void PackedSource::start(const EncoderSettings& settings, const Logger& log) {
  set_ = best_instruction_set(settings.instruction_limit);
  if (settings.is_bounded()) return;
  converter_.emplace(packing_, settings.format, settings.signal.full_range.value_or(false));
  const std::string losses = converter_->losses(settings.lossless);
  if (losses.empty()) return;
  log(LogLevel::warning, settings.lossless ? "the output is not lossless: " : "",
      settings.codec == Codec::hevc ? "HEVC" : "lossy coding", " cannot hold ",
      layout_.name.empty() ? "this pixel layout" : layout_.name, ", so ", losses,
      ". -c:v tesela -lossless 1 keeps it all");
}

Status PackedSource::import_planes(const TeselaPicture& picture, InputPicture& input) {
  if (picture.video) {
    TeselaVideo video;
    TESELA_TRY(read_struct(*picture.video, video));
    if (video.width != packing_->width() || video.height != packing_->height()) {
      return invalid_argument("the picture's size is not the one given at open");
    }
  }
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    input.planes[plane] = {static_cast<const uint8_t*>(picture.planes[plane]),
                           picture.strides[plane]};
  }
  if (const std::optional<int> plane = packing_->first_misfit(input.planes)) {
    return invalid_argument("plane ", *plane, " is NULL, or its stride does not hold a row of ",
                            packing_->row_size(*plane), " bytes");
  }
  if (!converter_) return {};
  const Picture& converted = converter_->convert(input.planes, set_);
  for (int plane = 0; plane < kMaxComponents; ++plane) input.planes[plane] = converted.bytes(plane);
  return {};
}

void PackedSource::export_planes(const Packet& packet, TeselaPicture& picture) {
  PackedOutput planes;
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    const ptrdiff_t stride = packing_->row_size(plane);
    const bool is_palette = plane == 1 && layout_.has_palette();
    std::vector<uint8_t>& bytes = reconstruction_[plane];
    bytes.resize(is_palette ? sizeof(Palette) : stride * packing_->rows(plane));
    planes[plane] = {bytes.data(), stride};
    picture.planes[plane] = bytes.data();
    picture.strides[plane] = stride;
  }
  packing_->pack(*packet.reconstruction, *packet.supplement, planes, set_);
}

}  // namespace tesela
