#include "api/conversion.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "api/side_data.h"
#include "pixels/packing.h"

namespace tesela {
namespace {

static_assert(static_cast<int>(ChromaFormat::yuv444) == TESELA_CHROMA_444);
static_assert(static_cast<int>(FieldOrder::top_first) == TESELA_TOP_FIELD_FIRST &&
              static_cast<int>(FieldOrder::bottom_first) == TESELA_BOTTOM_FIELD_FIRST);

/// No version will come near it, so a larger `struct_size` was never set.
constexpr size_t kLargestStruct = 4096;

/// `first_size` is where the struct ended when it was first released; it never changes.
template <typename Struct>
Status read_sized(const Struct& given, Struct& copy, size_t first_size, std::string_view name) {
  const size_t size = given.struct_size;
  if (size < first_size || size > kLargestStruct) {
    return invalid_argument("struct_size is not set to sizeof(", name, ")");
  }
  const auto* bytes = reinterpret_cast<const uint8_t*>(&given);
  const size_t known = std::min(size, sizeof(Struct));
  if (std::any_of(bytes + known, bytes + size, [](uint8_t byte) { return byte != 0; })) {
    return unsupported("this ", name, " has fields that need a newer Tesela");
  }
  copy = {};
  std::memcpy(&copy, bytes, known);
  return {};
}

template <typename Value>
Status check_range(std::string_view name, const Value& value, int maximum) {
  // A C caller can store any integer in an enumeration, which C++ may not read as one.
  const auto number = std::bit_cast<int32_t>(value);
  if (number >= 0 && number <= maximum) return {};
  return invalid_argument(name, " must be from 0 to ", maximum, ", not ", number);
}

/// Leaves `result` as it is if the ratio is unknown.
Status import_ratio(std::string_view name, TeselaRational ratio, Rational& result) {
  if (ratio.numerator == 0) return {};
  if (ratio.numerator < 0 || ratio.denominator <= 0) {
    return invalid_argument(name, " must be positive, not ", ratio.numerator, "/",
                            ratio.denominator);
  }
  const int divisor = std::gcd(ratio.numerator, ratio.denominator);
  result = {ratio.numerator / divisor, ratio.denominator / divisor};
  return {};
}

Status import_signal(const TeselaVideo& video, VideoSignal& signal) {
  if (video.colour) {
    TESELA_TRY(check_range("primaries", video.colour->primaries, UINT8_MAX));
    TESELA_TRY(check_range("transfer", video.colour->transfer, UINT8_MAX));
    TESELA_TRY(check_range("matrix", video.colour->matrix, UINT8_MAX));
    signal.primaries = video.colour->primaries;
    signal.transfer = video.colour->transfer;
    signal.matrix = video.colour->matrix;
  }
  TESELA_TRY(check_range("range", video.range, TESELA_RANGE_FULL));
  if (video.range != TESELA_RANGE_UNSPECIFIED) signal.full_range = video.range == TESELA_RANGE_FULL;
  TESELA_TRY(check_range("chroma_location", video.chroma_location, TESELA_CHROMA_LOCATION_BOTTOM));
  if (video.chroma_location != TESELA_CHROMA_LOCATION_UNSPECIFIED) {
    signal.chroma_location = video.chroma_location - TESELA_CHROMA_LOCATION_LEFT;
  }
  TESELA_TRY(import_ratio("sample_aspect", video.sample_aspect, signal.sample_aspect));
  if (std::max(signal.sample_aspect.numerator, signal.sample_aspect.denominator) > UINT16_MAX) {
    return invalid_argument("the terms of sample_aspect must not exceed ", UINT16_MAX);
  }
  return {};
}

TeselaRange export_range(std::optional<bool> full_range) {
  if (!full_range) return TESELA_RANGE_UNSPECIFIED;
  return *full_range ? TESELA_RANGE_FULL : TESELA_RANGE_LIMITED;
}

PictureFormat nearest_plain_format(const Packing& packing) {
  const PixelLayout& layout = packing.layout();
  ChromaFormat chroma = layout.chroma;
  if (chroma == ChromaFormat::yuv410) chroma = ChromaFormat::yuv420;
  if (chroma > ChromaFormat::yuv444) chroma = ChromaFormat::yuv422;
  const int depth = layout.components[0].depth;
  return {packing.width(), packing.height(), chroma, depth, depth, layout.has_alpha()};
}

}  // namespace

Status read_struct(const TeselaVideo& given, TeselaVideo& copy) {
  return read_sized(given, copy, offsetof(TeselaVideo, padding) + sizeof(int32_t), "TeselaVideo");
}

Status read_struct(const TeselaPicture& given, TeselaPicture& copy) {
  return read_sized(given, copy, offsetof(TeselaPicture, qp) + sizeof(int32_t), "TeselaPicture");
}

Status read_struct(const TeselaPacket& given, TeselaPacket& copy) {
  return read_sized(given, copy, offsetof(TeselaPacket, squared_errors) + 4 * sizeof(uint64_t),
                    "TeselaPacket");
}

Status read_struct(const TeselaPixelLayout& given, TeselaPixelLayout& copy) {
  return read_sized(given, copy, offsetof(TeselaPixelLayout, padding) + sizeof(int32_t),
                    "TeselaPixelLayout");
}

PictureFormat format_of(const TeselaVideo& video) {
  const auto chroma = std::bit_cast<ChromaFormat>(video.chroma);
  return {video.width,
          video.height,
          chroma,
          video.luma_depth,
          chroma == ChromaFormat::grey ? video.luma_depth : video.chroma_depth,
          video.has_alpha != 0};
}

Status import_video(const TeselaVideo& video, EncoderSettings& settings) {
  TESELA_TRY(check_range("chroma", video.chroma, TESELA_CHROMA_444));
  settings.format = format_of(video);
  TESELA_TRY(import_ratio("frame_rate", video.frame_rate, settings.frame_rate));
  return import_signal(video, settings.signal);
}

Status import_metadata(const TeselaPicture& picture, InputPicture& input) {
  TESELA_TRY(check_range("field_order", picture.field_order, TESELA_BOTTOM_FIELD_FIRST));
  input.metadata.field_order = static_cast<FieldOrder>(picture.field_order);
  if (!picture.side_data && picture.side_data_count > 0) {
    return invalid_argument("side_data is NULL, but side_data_count is not 0");
  }
  for (const TeselaSideData& entry : std::span(picture.side_data, picture.side_data_count)) {
    TESELA_TRY(import_side_data(entry, input));
  }
  return {};
}

TeselaPictureType export_type(PictureType type) {
  if (type == PictureType::intra) return TESELA_PICTURE_I;
  return type == PictureType::predicted ? TESELA_PICTURE_P : TESELA_PICTURE_B;
}

bool needs_pixel_layout(const StreamInfo& stream) {
  return stream.packing && !stream.packing->has_planar_twin();
}

const TeselaVideo* VideoView::show(const StreamInfo& stream) {
  const PictureFormat format =
      needs_pixel_layout(stream) ? nearest_plain_format(*stream.packing) : stream.format;
  const VideoSignal& signal = stream.signal;
  colour_ = {signal.primaries, signal.transfer, signal.matrix};
  video_ = {.struct_size = sizeof(TeselaVideo),
            .width = stream.visible.width,
            .height = stream.visible.height,
            .chroma = static_cast<TeselaChroma>(format.chroma),
            .luma_depth = format.luma_depth,
            .chroma_depth = format.chroma_depth,
            .range = export_range(signal.full_range),
            .colour = &colour_,
            .chroma_location = static_cast<TeselaChromaLocation>(
                signal.chroma_location.value_or(-1) + TESELA_CHROMA_LOCATION_LEFT),
            .sample_aspect = {signal.sample_aspect.numerator, signal.sample_aspect.denominator},
            .frame_rate = {stream.frame_rate.numerator, stream.frame_rate.denominator},
            .has_alpha = format.has_alpha,
            .coded_area = {-stream.visible.x, -stream.visible.y, format.width, format.height},
            .profile = stream.profile,
            .level = stream.level,
            .reorder_depth = stream.reorder_depth,
            .padding = 0};
  return &video_;
}

TeselaPicture without_planes(const TeselaVideo* video) {
  TeselaPicture result{};
  result.struct_size = sizeof(result);
  result.video = video;
  return result;
}

TeselaPicture export_planes(const Picture& picture, const TeselaVideo* video) {
  TeselaPicture result = without_planes(video);
  const PictureFormat& format = picture.format();
  for (int index = 0; index < format.planes(); ++index) {
    const int x = -video->coded_area.x >> format.shift_x(index);
    const int y = -video->coded_area.y >> format.shift_y(index);
    result.planes[index] = picture.bytes(index).at(x * format.bytes_per_sample(), y).data;
    result.strides[index] = picture.bytes(index).stride;
  }
  return result;
}

}  // namespace tesela
