#include "bounded/slice_framing.h"

#include <zlib.h>

#include <algorithm>

#include "bitstream/bit_reader.h"

namespace tesela::bounded {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr size_t kWord = 4;
constexpr size_t kOverhead = 2 * kWord + kSliceCrcSize;

/// It starts from the index, so that no slice passes for another.
uint32_t crc_of(Bytes body, size_t index) {
  return static_cast<uint32_t>(crc32_z(index, body.data(), body.size()));
}

uint32_t word_at(Bytes bytes, size_t position) {
  return BitReader(bytes.subspan(position, kWord)).read(32);
}

void append_word(size_t value, std::vector<uint8_t>& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8) {
    bytes.push_back(static_cast<uint8_t>(value >> shift));
  }
}

/// The body of `size` bytes at `start`; empty if the CRC behind it is wrong.
Bytes checked_body(Bytes picture, size_t start, size_t size, size_t index) {
  const Bytes body = picture.subspan(start, size);
  return crc_of(body, index) == word_at(picture, start + size) ? body : Bytes();
}

/// Follows the sizes before the bodies. True if nothing is damaged.
bool find_from_front(Bytes rest, std::span<Bytes> bodies) {
  bool is_intact = true;
  for (size_t index = 0; index < bodies.size(); ++index) {
    if (rest.size() < kWord + kSliceCrcSize) return false;
    const size_t size = word_at(rest, 0);
    if (size > rest.size() - kWord - kSliceCrcSize) return false;
    bodies[index] = checked_body(rest, kWord, size, index);
    rest = rest.subspan(kWord + size + kSliceCrcSize);
    if (rest.size() < kWord) return false;
    is_intact &= !bodies[index].empty() && word_at(rest, 0) == size;
    rest = rest.subspan(kWord);
  }
  return is_intact && rest.empty();
}

/// Follows the sizes after the bodies, for those that are still empty.
void find_from_back(Bytes rest, std::span<Bytes> bodies) {
  for (size_t index = bodies.size(); index-- > 0 && rest.size() > kOverhead;) {
    const size_t size = word_at(rest, rest.size() - kWord);
    if (size > rest.size() - kOverhead) return;
    const size_t start = rest.size() - kOverhead - size;
    if (bodies[index].empty()) bodies[index] = checked_body(rest, start + kWord, size, index);
    rest = rest.first(start);
  }
}

/// Tries each place for two sizes that agree. It skips what they enclose, and so takes linear time.
void find_between(Bytes rest, std::span<Bytes> bodies) {
  while (rest.size() > kOverhead) {
    const size_t size = word_at(rest, 0);
    const bool is_slice = size > 0 && size <= rest.size() - kOverhead &&
                          word_at(rest, kWord + size + kSliceCrcSize) == size;
    for (size_t index = 0; is_slice && index < bodies.size(); ++index) {
      if (bodies[index].empty()) bodies[index] = checked_body(rest, kWord, size, index);
    }
    rest = rest.subspan(is_slice ? size + kOverhead : 1);
  }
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
  if (find_from_front(picture, bodies)) return true;
  find_from_back(picture, bodies);
  if (std::ranges::any_of(bodies, &Bytes::empty)) find_between(picture, bodies);
  return false;
}

int count_intact_slices(Bytes picture, int slices) {
  std::vector<Bytes> bodies(slices);
  find_slices(picture, bodies);
  return slices - static_cast<int>(std::ranges::count_if(bodies, &Bytes::empty));
}

}  // namespace tesela::bounded
