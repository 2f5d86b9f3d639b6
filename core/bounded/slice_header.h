#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace tesela::bounded {

/// Counts an encoder's pictures, across key pictures too, so that any lost packet leaves a gap.
using PictureNumber = uint16_t;

/// Only a video's first picture has this number. It may follow any other, so streams can be
/// joined.
inline constexpr PictureNumber kFirstPicture = 0;

constexpr PictureNumber number_after(PictureNumber number) {
  return static_cast<PictureNumber>(number % UINT16_MAX + 1);
}

/// That of a picture which has `count` others before it.
constexpr PictureNumber number_of(int count) {
  return count == 0 ? kFirstPicture
                    : number_after(static_cast<PictureNumber>((count - 1) % UINT16_MAX));
}

/// The bytes before a slice's ANS stream.
struct SliceHeader {
  static constexpr size_t kSize = 3;

  static SliceHeader from(std::span<const uint8_t, kSize> bytes) {
    return {bytes[0] >> 1, (bytes[0] & 1) != 0,
            static_cast<PictureNumber>(bytes[1] << 8 | bytes[2])};
  }
  std::array<uint8_t, kSize> bytes() const {
    return {static_cast<uint8_t>(references << 1 | int{repeats}), static_cast<uint8_t>(number >> 8),
            static_cast<uint8_t>(number)};
  }

  bool is_key() const { return references == 0; }
  bool shares_picture_with(const SliceHeader& other) const {
    return number == other.number && references == other.references;
  }

  int references;
  bool repeats;  ///< The slice is that of the last picture, and nothing else follows.
  PictureNumber number;
};

}  // namespace tesela::bounded
