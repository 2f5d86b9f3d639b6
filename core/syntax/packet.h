#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/status.h"
#include "bitstream/bit_reader.h"
#include "bitstream/bit_writer.h"
#include "bitstream/nal.h"

// The framing of the Tesela format (docs/format.md). It is the same in every version, so that any
// decoder can tell a newer stream from a damaged one.

namespace tesela {

inline constexpr int kFormatVersion = 1;

/// Values below 32 are a unit's first byte. Those that are not listed are reserved.
enum class UnitType : uint8_t {
  sequence = 0,
  picture_parameters = 1,
  prefix_sei = 2,
  suffix_sei = 3,
  bounded_sequence = 4,
  /// As a packet's last unit, it has the packet's CRC before its slices, which have their own.
  bounded_picture = 5,
  filler = 24,
  pixel_layout = 26,
  value_tables = 27,
  padding_bits = 28,
  key_slice = 32,
  referenced_slice = 33,
  unreferenced_slice = 34,
  show = 35,  ///< The whole of a packet of one byte.
};

constexpr bool is_slice(UnitType type) {
  return type >= UnitType::key_slice && type <= UnitType::unreferenced_slice;
}
/// Whether a decoder may pass over the unit without knowing it.
constexpr bool is_ignorable(UnitType type) {
  return type >= UnitType::filler && type < UnitType::key_slice;
}

/// The type of a slice unit takes so many bits; its slice header follows at once.
inline constexpr int kSliceTypeBits = 3;
/// So many zero bytes follow the data of a slice without being sent.
inline constexpr size_t kImpliedSliceBytes = 1;

/// The NAL unit type whose rules a slice unit follows.
NalType nal_type_of_slice(UnitType type);
/// Writes the start of a slice unit. `type` is that of an IDR or a trailing picture.
void write_slice_type(NalType type, BitWriter& bits);

struct Unit {
  UnitType type;
  std::span<const uint8_t> bytes;  ///< With the type; never empty.

  /// Of any unit but a slice.
  std::span<const uint8_t> payload() const;
};

/// Replaces `units` with those of `packet`, and checks the CRC. After an error, `units` has what
/// could be made out.
Status split_packet(std::span<const uint8_t> packet, std::vector<Unit>& units);
/// The type of the sequence unit that `packet` starts with, if it does. The CRC is not checked.
std::optional<UnitType> sequence_type_of(std::span<const uint8_t> packet);
/// The error for a unit that this version cannot decode.
Status unknown_unit(UnitType type);

/// The packet that shows the picture with this order count: its four low bits, and their CRC.
uint8_t show_packet(int poc);

/// Collects the units of one packet after another.
class PacketWriter {
 public:
  /// For any unit but a slice.
  void add(UnitType type, std::span<const uint8_t> payload);
  /// `unit` starts with `write_slice_type`.
  void add_slice(std::span<const uint8_t> unit);
  /// The bytes so far, if another unit is to follow.
  size_t size() const { return bytes_.size(); }
  /// The size of the packet that `finish` would give now.
  size_t finished_size() const;
  /// Replaces `packet` with the units, of which there must be one, and their CRC.
  void finish(std::vector<uint8_t>& packet);

 private:
  void begin_unit(size_t size);
  bool ends_in_bounded_picture() const;

  std::vector<uint8_t> bytes_;
  // The last unit needs no length, but it is not known to be the last until the end.
  size_t last_length_ = 0;
  size_t last_unit_ = 0;
};

/// A container's header is a packet without a picture, behind its size, since containers pad it.
std::vector<uint8_t> make_container_header(std::span<const uint8_t> packet);
Status open_container_header(std::span<const uint8_t> header, std::span<const uint8_t>& packet);
/// Of an MP4 track, mkvmerge keeps the whole sample entry in place of the header. This gives the
/// header in it, which may be empty. Anything else comes back as it is.
std::span<const uint8_t> unwrap_sample_entry(std::span<const uint8_t> header);

/// Each kind of sequence unit starts with the format's version and the kind's tool flags.
void write_sequence_start(uint32_t tool_flags, BitWriter& bits);
/// Refuses a newer version, and flags beyond `known_flags`.
Status read_sequence_start(BitReader& bits, uint32_t known_flags, uint32_t& tool_flags);

}  // namespace tesela
