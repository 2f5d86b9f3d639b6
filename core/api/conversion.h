// Between the structs of the C API and those of the core.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "base/metadata.h"
#include "base/picture.h"
#include "base/status.h"
#include "decoder/decoder.h"
#include "encoder/encoder.h"
#include "tesela/pixel_layout.h"
#include "tesela/tesela.h"

namespace tesela {

/// Copies a caller's struct, which may come from an older or a newer header than ours. Fields that
/// it lacks are zero; fields that we lack must be.
Status read_struct(const TeselaVideo& given, TeselaVideo& copy);
Status read_struct(const TeselaPicture& given, TeselaPicture& copy);
Status read_struct(const TeselaPacket& given, TeselaPacket& copy);
Status read_struct(const TeselaPixelLayout& given, TeselaPixelLayout& copy);

PictureFormat format_of(const TeselaVideo& video);
/// Sets the format, signal and frame rate.
Status import_video(const TeselaVideo& video, EncoderSettings& settings);
/// Sets the metadata and the regions.
Status import_metadata(const TeselaPicture& picture, InputPicture& input);

TeselaPictureType export_type(PictureType type);

/// Whether TeselaVideo cannot describe the pictures.
bool needs_pixel_layout(const StreamInfo& stream);

/// A TeselaVideo with what it points to.
class VideoView {
 public:
  VideoView() = default;
  VideoView(const VideoView&) = delete;
  VideoView& operator=(const VideoView&) = delete;

  const TeselaVideo* show(const StreamInfo& stream);

 private:
  TeselaVideo video_{};
  TeselaColour colour_{};
};

TeselaPicture without_planes(const TeselaVideo* video);
/// A TeselaPicture with the planes of `picture`, which must outlive it, and with `video`.
TeselaPicture export_planes(const Picture& picture, const TeselaVideo* video);

}  // namespace tesela
