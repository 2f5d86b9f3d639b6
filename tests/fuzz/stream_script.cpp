#include "fuzz/stream_script.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "bitstream/bit_reader.h"
#include "bounded/slice_framing.h"
#include "syntax/packet.h"

namespace tesela::fuzz {
namespace {

constexpr std::array<uint8_t, 3> kMarker{0xF7, 0x5A, 0xC3};

/// The byte after a marker. A unit continues a packet or header, and a slice continues a unit.
enum class Part : uint8_t {
  packet,
  header,
  flush,
  sealed_packet,
  sealed_header,
  unit,
  slice,
  count
};

struct Piece {
  Part part;
  Input bytes;
};

size_t bytes_before_marker(Input script) {
  const auto* found = static_cast<const uint8_t*>(
      memmem(script.data(), script.size(), kMarker.data(), kMarker.size()));
  return found ? found - script.data() : script.size();
}

std::vector<Piece> split(Input script) {
  std::vector<Piece> pieces;
  while (script.size() > kMarker.size()) {
    const auto part = static_cast<Part>(script[kMarker.size()] % static_cast<int>(Part::count));
    script = script.subspan(kMarker.size() + 1);
    pieces.push_back({part, script.first(bytes_before_marker(script))});
    script = script.subspan(pieces.back().bytes.size());
  }
  return pieces;
}

/// Takes the pieces of one packet out of `rest`.
Bytes seal(std::span<const Piece>& rest) {
  PacketWriter writer;
  do {
    Bytes unit(rest[0].bytes.begin(), rest[0].bytes.end());
    rest = rest.subspan(1);
    for (int index = 0; !rest.empty() && rest[0].part == Part::slice; rest = rest.subspan(1)) {
      bounded::append_slice(rest[0].bytes, index++, unit);
    }
    if (!unit.empty()) writer.add_slice(unit);
  } while (!rest.empty() && rest[0].part == Part::unit);
  Bytes packet;
  if (writer.size() > 0) writer.finish(packet);
  return packet;
}

void append(Part part, Input bytes, Bytes& script) {
  script.insert(script.end(), kMarker.begin(), kMarker.end());
  script.push_back(static_cast<uint8_t>(part));
  script.insert(script.end(), bytes.begin(), bytes.end());
}

void append_slices(Input payload, Bytes& script) {
  constexpr size_t kSizeField = 4;
  while (!payload.empty()) {
    const size_t size = BitReader(payload).read(32);
    append(Part::slice, payload.subspan(kSizeField, size), script);
    payload = payload.subspan(2 * kSizeField + size + bounded::kSliceCrcSize);
  }
}

}  // namespace

std::vector<Step> read_script(Input script) {
  const std::vector<Piece> pieces = split(script);
  std::vector<Step> steps;
  for (std::span<const Piece> rest = pieces; !rest.empty();) {
    const Piece piece = rest[0];
    if (piece.part <= Part::flush) {
      steps.push_back(
          {static_cast<Step::Kind>(piece.part), {piece.bytes.begin(), piece.bytes.end()}});
      rest = rest.subspan(1);
    } else if (piece.part == Part::sealed_header) {
      steps.push_back({Step::Kind::header, make_container_header(seal(rest))});
    } else {
      steps.push_back({Step::Kind::packet, seal(rest)});
    }
    // Spare capacity would hide a read past the end.
    steps.back().bytes.shrink_to_fit();
  }
  return steps;
}

void append_plain(Step::Kind kind, Input bytes, Bytes& script) {
  append(static_cast<Part>(kind), bytes, script);
}

void append_unsealed(Step::Kind kind, Input bytes, Bytes& script) {
  if (bytes.size() == 1) return append_plain(kind, bytes, script);
  Part part = Part::sealed_packet;
  if (kind == Step::Kind::header) {
    part = Part::sealed_header;
    require(open_container_header(bytes, bytes).ok(), "a seed's header is sound");
  }
  std::vector<Unit> units;
  require(split_packet(bytes, units).ok(), "a seed's packet is sound");
  for (const Unit& unit : units) {
    const bool has_slices = unit.type == UnitType::bounded_picture;
    append(part, has_slices ? unit.bytes.first(1) : unit.bytes, script);
    if (has_slices) append_slices(unit.payload(), script);
    part = Part::unit;
  }
}

}  // namespace tesela::fuzz
