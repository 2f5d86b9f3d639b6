#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/status.h"

namespace tesela {

/// H.265 table 7-1. Values that are not listed are reserved, and occur all the same.
enum class NalType : uint8_t {
  trail_n = 0,
  trail_r = 1,
  tsa_n = 2,
  tsa_r = 3,
  stsa_n = 4,
  stsa_r = 5,
  radl_n = 6,
  radl_r = 7,
  rasl_n = 8,
  rasl_r = 9,
  bla_w_lp = 16,
  bla_w_radl = 17,
  bla_n_lp = 18,
  idr_w_radl = 19,
  idr_n_lp = 20,
  cra = 21,
  vps = 32,
  sps = 33,
  pps = 34,
  access_unit_delimiter = 35,
  end_of_sequence = 36,
  end_of_bitstream = 37,
  filler = 38,
  prefix_sei = 39,
  suffix_sei = 40,
};

constexpr bool is_irap(NalType type) { return type >= NalType::bla_w_lp && type <= NalType::cra; }
/// Reserved types are not slices: a decoder ignores them.
constexpr bool is_slice(NalType type) { return type <= NalType::rasl_r || is_irap(type); }
constexpr bool is_idr(NalType type) {
  return type == NalType::idr_w_radl || type == NalType::idr_n_lp;
}
constexpr bool is_radl(NalType type) { return type == NalType::radl_n || type == NalType::radl_r; }
constexpr bool is_rasl(NalType type) { return type == NalType::rasl_n || type == NalType::rasl_r; }
/// No picture of the same temporal sub-layer refers to it.
constexpr bool is_sub_layer_non_reference(NalType type) {
  return type < NalType::bla_w_lp && static_cast<int>(type) % 2 == 0;
}

inline constexpr size_t kNalHeaderSize = 2;

struct NalHeader {
  NalType type = NalType::trail_r;
  int layer = 0;
  int temporal_id = 0;

  bool operator==(const NalHeader&) const = default;
};

/// A NAL unit as it stands in a stream: its header, then its escaped payload.
using NalBytes = std::span<const uint8_t>;

Status read_nal_header(NalBytes unit, NalHeader& header);

/// The most units in a packet or a container's header, in either format. The highest level of H.265
/// allows 600 slice segments in a picture.
inline constexpr size_t kMaxUnitsInPacket = 65536;

/// Refuses one more unit where `count` is the limit already.
Status check_room_for_unit(size_t count);

/// Replaces `units` with those of `data`. `length_size` is the number of bytes (1 to 4) in each
/// unit's length prefix, or 0 for Annex B. After an error, `units` has those before the damage.
Status split_nal_units(std::span<const uint8_t> data, int length_size,
                       std::vector<NalBytes>& units);

/// Takes a container's header, hvcC or Annex B: its units, and the `length_size` of packets.
Status split_container_header(std::span<const uint8_t> header, int& length_size,
                              std::vector<NalBytes>& units);

/// A NAL unit's payload without emulation prevention. Reuse it, and it stops allocating.
class Rbsp {
 public:
  /// So many zero bytes follow `bytes()`, for readers that fetch ahead.
  static constexpr size_t kPadding = 16;

  /// Copies what follows the header of `unit`.
  void assign(NalBytes unit);
  /// Copies bytes that have no escapes, and appends `zeros` more.
  void assign_unescaped(std::span<const uint8_t> payload, size_t zeros);
  std::span<const uint8_t> bytes() const { return {buffer_.data(), size_}; }
  size_t capacity() const { return buffer_.capacity(); }

 private:
  std::vector<uint8_t> buffer_;
  size_t size_ = 0;
};

/// Appends a four-byte start code, the header, and `payload` with emulation prevention.
void append_nal_unit(std::vector<uint8_t>& stream, const NalHeader& header,
                     std::span<const uint8_t> payload);

/// The size that a substream will have in a NAL unit, which its entry point must state.
size_t escaped_size(std::span<const uint8_t> substream);

}  // namespace tesela
