#include "bounded/sequence.h"

#include <algorithm>

#include "syntax/field_coder.h"
#include "syntax/packet.h"

namespace tesela::bounded {
namespace {

constexpr const char* kName = "bounded sequence header";
constexpr uint32_t kHasPixelLayout = 1 << 0;
constexpr uint32_t kHasDifferences = 1 << 1;

void describe_size(FieldCoder& io, PictureFormat& format) {
  io.ue("width", format.width, {1, kMaxPictureSide});
  io.ue("height", format.height, {1, kMaxPictureSide});
}

void describe_plain_format(FieldCoder& io, PictureFormat& format) {
  describe_size(io, format);
  io.bits("chroma_format", format.chroma, 2);
  if (format.chroma != ChromaFormat::grey) io.flag("has_alpha", format.has_alpha);
  io.ue("depth", format.luma_depth, {8, kMaxDepth});
  format.chroma_depth = format.luma_depth;
}

void describe_packing(FieldCoder& io, Sequence& sequence) {
  PictureFormat size;
  PixelLayout layout;
  if (!io.reading()) {
    size = {sequence.packing->width(), sequence.packing->height()};
    layout = sequence.packing->layout();
  }
  describe_size(io, size);
  describe(io, layout);
  if (!io.ok()) layout = {};
  sequence.packing = std::make_shared<const Packing>(std::move(layout), size.width, size.height);
  sequence.format = sequence.packing->format();
}

void describe(FieldCoder& io, uint32_t tool_flags, Sequence& sequence) {
  if ((tool_flags & kHasPixelLayout) != 0) {
    describe_packing(io, sequence);
  } else {
    describe_plain_format(io, sequence.format);
  }
  Layout& layout = sequence.layout;
  layout.has_differences = (tool_flags & kHasDifferences) != 0;
  io.require(!layout.has_differences || sequence.format.chroma == ChromaFormat::yuv444,
             "colour differences need 4:4:4");
  io.ue("slices", layout.slices, {1, most_slices(sequence.format)});
  io.ue("references", layout.references, {0, kMaxReferences});
  io.ue("own_pairs", layout.own_pairs, {Layout::kMinOwnPairs, Layout::kMaxPairsOfSource});
  io.ue("guide_pairs", layout.guide_pairs, {1, Layout::kMaxGuidePairs});
  io.ue("nearest_pairs", layout.nearest_pairs, {1, Layout::kMaxPairsOfSource});
  io.ue("farther_pairs", layout.farther_pairs, {1, Layout::kMaxPairsOfSource});
  io.flag("wide_scale", layout.wide_scale);
  io.flag("clips", layout.clips);

  describe_vui_signal(io, sequence.vui);
  if (io.present("has_timing", sequence.vui.timing)) describe(io, *sequence.vui.timing);
}

}  // namespace

Status write_sequence(Sequence sequence, BitWriter& bits) {
  const uint32_t tool_flags =
      (sequence.packing && !sequence.packing->has_planar_twin() ? kHasPixelLayout : 0) |
      (sequence.layout.has_differences ? kHasDifferences : 0);
  write_sequence_start(tool_flags, bits);
  FieldCoder io(bits, kName);
  describe(io, tool_flags, sequence);
  bits.write_trailing_bits();
  return io.status();
}

Status read_sequence(std::span<const uint8_t> payload, Sequence& sequence) {
  BitReader bits(payload);
  uint32_t tool_flags = 0;
  TESELA_TRY(read_sequence_start(bits, kHasPixelLayout | kHasDifferences, tool_flags));
  FieldCoder io(bits, kName);
  sequence = {};
  describe(io, tool_flags, sequence);
  return io.status();
}

size_t least_key_packet_size(const PictureFormat& format) {
  constexpr size_t kFreeSamples = 1 << 22;
  constexpr size_t kSamplesPerByte = 1024;
  size_t samples = 0;
  for (int plane = 0; plane < format.planes(); ++plane) {
    samples += static_cast<size_t>(format.plane_width(plane)) * format.plane_height(plane);
  }
  return (std::max(samples, kFreeSamples) - kFreeSamples) / kSamplesPerByte;
}

Sps sps_for_messages(bool has_fields) {
  Sps sps;
  sps.vui.frame_field_info = has_fields;
  return sps;
}

}  // namespace tesela::bounded
