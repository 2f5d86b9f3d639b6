#include "bitstream/nal.h"

#include <algorithm>
#include <cstring>

namespace tesela {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr uint8_t kStartCodeEnd = 1;
constexpr uint8_t kEscape = 3;

/// The position of the first `byte`, from `from` on, that follows two zeros; else `data.size()`.
size_t find_after_two_zeros(Bytes data, size_t from, uint8_t byte) {
  for (size_t at = std::max<size_t>(from, 2); at < data.size(); ++at) {
    const void* found = std::memchr(&data[at], byte, data.size() - at);
    if (found == nullptr) break;
    at = static_cast<const uint8_t*>(found) - data.data();
    if (data[at - 1] == 0 && data[at - 2] == 0) return at;
  }
  return data.size();
}

/// The position of the first byte that needs an escape before it, where the zeros that call for
/// the escape lie at or after `from`; else `data.size()`.
size_t find_emulation(Bytes data, size_t from) {
  for (size_t at = from; at + 2 < data.size(); ++at) {
    const void* found = std::memchr(&data[at], 0, data.size() - 2 - at);
    if (found == nullptr) break;
    at = static_cast<const uint8_t*>(found) - data.data();
    if (data[at + 1] == 0 && data[at + 2] <= kEscape) return at + 2;
  }
  return data.size();
}

Bytes without_trailing_zeros(Bytes data) {
  while (!data.empty() && data.back() == 0) data = data.first(data.size() - 1);
  return data;
}

size_t big_endian(Bytes data) {
  size_t value = 0;
  for (const uint8_t byte : data) value = value << 8 | byte;
  return value;
}

Status keep_unless_empty(NalBytes unit, std::vector<NalBytes>& units) {
  if (unit.empty()) return {};
  TESELA_TRY(check_room_for_unit(units.size()));
  units.push_back(unit);
  return {};
}

/// Moves one length-prefixed unit from the front of `data` to `units`.
Status take_unit(Bytes& data, size_t length_size, std::vector<NalBytes>& units) {
  if (data.size() < length_size) return invalid_data("the length of a NAL unit is cut short");
  const size_t length = big_endian(data.first(length_size));
  data = data.subspan(length_size);
  if (length > data.size()) {
    return invalid_data("a NAL unit claims ", length, " bytes, but ", data.size(), " remain");
  }
  TESELA_TRY(keep_unless_empty(data.first(length), units));
  data = data.subspan(length);
  return {};
}

Status split_annex_b(Bytes data, std::vector<NalBytes>& units) {
  size_t code = find_after_two_zeros(data, 0, kStartCodeEnd);
  if (code == data.size() && !without_trailing_zeros(data).empty()) {
    return invalid_data("no start code in ", data.size(), " bytes of an Annex B stream");
  }
  while (code < data.size()) {
    const size_t start = code + 1;
    code = find_after_two_zeros(data, start, kStartCodeEnd);
    const Bytes unit = without_trailing_zeros(data.subspan(start, code - start));
    TESELA_TRY(keep_unless_empty(unit, units));
  }
  return {};
}

/// HEVCDecoderConfigurationRecord of ISO/IEC 14496-15.
Status split_hvcc(Bytes record, int& length_size, std::vector<NalBytes>& units) {
  constexpr size_t kFixedPart = 23;
  constexpr size_t kArrayHeader = 3;
  if (record.size() < kFixedPart) {
    return invalid_data("the hvcC header has only ", record.size(), " bytes");
  }
  length_size = (record[kFixedPart - 2] & 3) + 1;
  Bytes rest = record.subspan(kFixedPart);
  for (int arrays = record[kFixedPart - 1]; arrays > 0; --arrays) {
    if (rest.size() < kArrayHeader) return invalid_data("the hvcC header is cut short");
    size_t count = big_endian(rest.subspan(1, 2));
    rest = rest.subspan(kArrayHeader);
    for (; count > 0; --count) TESELA_TRY(take_unit(rest, 2, units));
  }
  return {};
}

}  // namespace

Status read_nal_header(NalBytes unit, NalHeader& header) {
  if (unit.size() < kNalHeaderSize) return invalid_data("a NAL unit is shorter than its header");
  if ((unit[0] & 0x80) != 0) return invalid_data("NAL header: forbidden_zero_bit is 1");
  if ((unit[1] & 7) == 0) return invalid_data("NAL header: nuh_temporal_id_plus1 is 0");
  header.type = static_cast<NalType>(unit[0] >> 1);
  header.layer = (unit[0] & 1) << 5 | unit[1] >> 3;
  header.temporal_id = (unit[1] & 7) - 1;
  return {};
}

Status check_room_for_unit(size_t count) {
  if (count < kMaxUnitsInPacket) return {};
  return unsupported("a packet or header has more than ", kMaxUnitsInPacket, " units");
}

Status split_nal_units(Bytes data, int length_size, std::vector<NalBytes>& units) {
  units.clear();
  if (length_size == 0) return split_annex_b(data, units);
  // Some muxers pad a packet with zeros.
  const size_t padding = data.size() - without_trailing_zeros(data).size();
  while (data.size() > padding) TESELA_TRY(take_unit(data, length_size, units));
  return {};
}

Status split_container_header(Bytes header, int& length_size, std::vector<NalBytes>& units) {
  units.clear();
  // The version byte cannot tell: early muxers wrote 0 there.
  const bool is_hvcc = header.size() >= 3 && big_endian(header.first(3)) > kStartCodeEnd;
  if (is_hvcc) return split_hvcc(header, length_size, units);
  length_size = 0;
  return split_annex_b(header, units);
}

void Rbsp::assign(NalBytes unit) {
  const Bytes payload = unit.subspan(std::min(unit.size(), kNalHeaderSize));
  if (buffer_.size() < payload.size() + kPadding) buffer_.resize(payload.size() + kPadding);
  size_ = 0;
  for (size_t from = 0; from < payload.size();) {
    const size_t escape = find_after_two_zeros(payload, from, kEscape);
    std::memcpy(&buffer_[size_], &payload[from], escape - from);
    size_ += escape - from;
    from = escape + 1;
  }
  std::memset(&buffer_[size_], 0, kPadding);
}

void Rbsp::assign_unescaped(Bytes payload, size_t zeros) {
  size_ = payload.size() + zeros;
  buffer_.assign(payload.begin(), payload.end());
  buffer_.resize(size_ + kPadding);
}

void append_nal_unit(std::vector<uint8_t>& stream, const NalHeader& header, Bytes payload) {
  const int fields =
      static_cast<int>(header.type) << 9 | header.layer << 3 | (header.temporal_id + 1);
  for (const int byte : {0, 0, 0, int{kStartCodeEnd}, fields >> 8, fields & 0xFF}) {
    stream.push_back(static_cast<uint8_t>(byte));
  }
  for (size_t from = 0; from < payload.size();) {
    const size_t end = find_emulation(payload, from);
    const Bytes run = payload.subspan(from, end - from);
    stream.insert(stream.end(), run.begin(), run.end());
    // A final zero, that of a cabac_zero_word, would be taken for part of the next start code.
    if (run.back() == 0) stream.push_back(kEscape);
    from = end;
  }
}

size_t escaped_size(Bytes substream) {
  size_t size = substream.size();
  for (size_t at = find_emulation(substream, 0); at < substream.size();
       at = find_emulation(substream, at)) {
    ++size;
  }
  return size;
}

}  // namespace tesela
