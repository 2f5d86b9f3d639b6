#include "coding/picture_hash.h"

#include <md5.h>

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "bitstream/crc16.h"

namespace tesela {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are hashed low byte first");

using Bytes = std::span<const uint8_t>;
using Digest = PictureHash::Digest;

/// Calls `visit(bytes, y)` with each row as it is hashed: one byte a sample up to 8 bits, else two.
template <typename Visit>
void for_each_row(const Picture& picture, int plane, const Visit& visit) {
  const PictureFormat& format = picture.format();
  const size_t width = format.plane_width(plane);
  const bool is_stored_wider = format.depth(plane) == 8 && format.bytes_per_sample() == 2;
  std::array<uint8_t, kMaxPictureSide> narrowed;
  for (int y = 0; y < format.plane_height(plane); ++y) {
    if (is_stored_wider) {
      std::copy_n(picture.plane<uint16_t>(plane).row(y), width, narrowed.begin());
      visit(Bytes(narrowed).first(width), y);
    } else {
      visit(Bytes(picture.bytes(plane).row(y), width * format.bytes_per_sample()), y);
    }
  }
}

Digest big_endian(uint32_t value, int size) {
  Digest digest{};
  for (int i = 0; i < size; ++i) digest[i] = static_cast<uint8_t>(value >> (8 * (size - 1 - i)));
  return digest;
}

Digest md5(const Picture& picture, int plane) {
  MD5_CTX context;
  MD5Init(&context);
  for_each_row(picture, plane,
               [&context](Bytes row, int /*y*/) { MD5Update(&context, row.data(), row.size()); });
  Digest digest;
  MD5Final(digest.data(), &context);
  return digest;
}

Digest crc(const Picture& picture, int plane) {
  // The standard starts from 0xFFFF and appends 16 zero bits, which comes to the same.
  uint16_t value = 0x1D0F;
  for_each_row(picture, plane, [&value](Bytes row, int /*y*/) { value = crc16(value, row); });
  return big_endian(value, 2);
}

Digest checksum(const Picture& picture, int plane) {
  const int log2_sample_bytes = picture.format().depth(plane) > 8 ? 1 : 0;
  uint32_t sum = 0;
  for_each_row(picture, plane, [&](Bytes row, uint32_t y) {
    for (uint32_t i = 0; i < row.size(); ++i) {
      const uint32_t place = (i >> log2_sample_bytes) ^ y;
      sum += row[i] ^ (place & 0xFF) ^ (place >> 8);
    }
  });
  return big_endian(sum, 4);
}

struct Method {
  const char* name;
  Digest (*hash)(const Picture& picture, int plane);
};

/// By HashKind.
constexpr std::array<Method, 3> kMethods{{{"MD5", md5}, {"CRC", crc}, {"checksum", checksum}}};

}  // namespace

PictureHash hash_picture(const Picture& picture, HashKind kind) {
  PictureHash hash{kind, std::min(picture.format().planes(), 3)};  // It has no place for alpha.
  for (int plane = 0; plane < hash.planes; ++plane) {
    hash.digests[plane] = kMethods[static_cast<int>(kind)].hash(picture, plane);
  }
  return hash;
}

Status verify_picture_hash(const Picture& picture, const PictureHash& expected) {
  const Method& method = kMethods[static_cast<int>(expected.kind)];
  for (int plane = 0; plane < std::min(expected.planes, picture.format().planes()); ++plane) {
    if (method.hash(picture, plane) != expected.digests[plane]) {
      return invalid_data("the ", method.name, " of plane ", plane, " differs from the stream's");
    }
  }
  return {};
}

}  // namespace tesela
