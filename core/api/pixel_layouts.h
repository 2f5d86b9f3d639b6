// Between TeselaPixelLayout and the core's, and the encoder's side of it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/log.h"
#include "encoder/encoder.h"
#include "pixels/converter.h"
#include "tesela/pixel_layout.h"

namespace tesela {

Status import_pixel_layout(const TeselaPixelLayout& given, PixelLayout& layout);
TeselaPixelLayout export_pixel_layout(const Packing& packing);

/// Brings a caller's packed pictures to an encoder: as they are to range-bounded coding, and
/// converted to any other.
class PackedSource {
 public:
  explicit PackedSource(PixelLayout layout) : layout_(std::move(layout)) {}

  /// Before the encoder opens. `settings` has the caller's video.
  Status prepare(EncoderSettings& settings);
  /// After it has opened. Warns of what the conversion loses.
  void start(const EncoderSettings& settings, const Logger& log);

  Status import_planes(const TeselaPicture& picture, InputPicture& input);
  /// Points `picture` to a packed copy of the reconstruction, which lasts until the next call.
  void export_planes(const Packet& packet, TeselaPicture& picture);

 private:
  PixelLayout layout_;
  std::shared_ptr<const Packing> packing_;
  InstructionSet set_{};
  std::optional<Converter> converter_;
  std::array<std::vector<uint8_t>, kMaxComponents> reconstruction_;
};

}  // namespace tesela
