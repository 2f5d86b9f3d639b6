#include "bounded/slice_framing.h"

#include <zlib.h>

#include <algorithm>

#include "bitstream/bit_reader.h"

namespace tesela::bounded {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr size_t kWord = 4;
constexpr size_t kOverhead = kWord + kSliceTrailer;

/// It starts from the index, so that no slice passes for another.
uint32_t crc_of(Bytes body, size_t index) {
  return static_cast<uint32_t>(crc32_z(index, body.data(), body.size()));
}

uint32_t word_at(Bytes bytes, size_t position) {
  return BitReader(bytes.subspan(position, kWord)).read(32);
}

void append_word(size_t value, std::vector<uint8_t>& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8)
    bytes.push_back(static_cast<uint8_t>(value >> shift));
}

/// The body of a framed slice; empty if its CRC is wrong.
Bytes checked_body(Bytes slice, size_t index) {
  const Bytes body = slice.subspan(kWord, slice.size() - kOverhead);
  return crc_of(body, index) == word_at(slice, kWord + body.size()) ? body : Bytes();
}

}  // namespace

void append_slice(Bytes body, int index, std::vector<uint8_t>& picture) {
  append_word(body.size(), picture);
  picture.insert(picture.end(), body.begin(), body.end());
  append_word(crc_of(body, index), picture);
  append_word(body.size(), picture);
}

bool find_slices(Bytes picture, std::span<Bytes> bodies) {
  std::ranges::fill(bodies, Bytes());
  size_t found = 0;
  Bytes rest = picture;
  for (size_t index = 0; index < bodies.size() && rest.size() > kOverhead; ++index) {
    const size_t size = word_at(rest, 0);
    if (size > rest.size() - kOverhead) break;
    bodies[index] = checked_body(rest.first(size + kOverhead), index);
    found += !bodies[index].empty() && word_at(rest, size + 2 * kWord) == size;
    rest = rest.subspan(size + kOverhead);
  }
  if (found == bodies.size()) return rest.empty();

  rest = picture;
  for (size_t index = bodies.size(); index-- > 0 && rest.size() > kOverhead;) {
    const size_t size = word_at(rest, rest.size() - kWord);
    if (size > rest.size() - kOverhead) break;
    if (bodies[index].empty()) bodies[index] = checked_body(rest.last(size + kOverhead), index);
    rest = rest.first(rest.size() - size - kOverhead);
  }
  return false;
}

}  // namespace tesela::bounded
