#include "coding/picture_hash.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <string_view>

namespace tesela {
namespace {

using Digest = PictureHash::Digest;

/// RFC 1321 gives this for "abc".
constexpr Digest kMd5OfAbc{0x90, 0x01, 0x50, 0x98, 0x3C, 0xD2, 0x4F, 0xB0,
                           0xD6, 0x96, 0x3F, 0x7D, 0x28, 0xE1, 0x7F, 0x72};

Picture grey_picture(std::string_view samples, int width) {
  Picture picture;
  picture.allocate({width, static_cast<int>(samples.size()) / width, ChromaFormat::grey, 8, 8});
  for (int i = 0; i < std::ssize(samples); ++i) {
    picture.plane<uint8_t>(0)(i % width, i / width) = samples[i];
  }
  return picture;
}

TEST(PictureHash, MatchesPublishedValues) {
  EXPECT_EQ(hash_picture(grey_picture("abc", 1), HashKind::md5).digests[0], kMd5OfAbc);
  // The check value of CRC-16/AUG-CCITT.
  EXPECT_EQ(hash_picture(grey_picture("123456789", 3), HashKind::crc).digests[0],
            (Digest{0xE5, 0xCC}));
}

TEST(PictureHash, ChecksumFollowsTheFormulaBeyond256Samples) {
  Picture picture;
  picture.allocate({300, 260, ChromaFormat::grey, 10, 10});
  uint32_t sum = 0;
  for (int y = 0; y < 260; ++y) {
    for (int x = 0; x < 300; ++x) {
      const int sample = picture.plane<uint16_t>(0)(x, y) = (7 * x + x * y) % 1024;
      const int mask = (x & 255) ^ (y & 255) ^ (x >> 8) ^ (y >> 8);
      sum += ((sample & 255) ^ mask) + ((sample >> 8) ^ mask);
    }
  }
  const Digest digest = hash_picture(picture, HashKind::checksum).digests[0];
  EXPECT_EQ(digest[0] << 24 | digest[1] << 16 | digest[2] << 8 | digest[3], sum);
}

TEST(PictureHash, EightBitPlaneBesideDeeperOnesHasOneByteASample) {
  Picture picture;
  picture.allocate({3, 1, ChromaFormat::yuv444, 8, 10});
  for (int plane = 0; plane < 3; ++plane)
    std::copy_n("abc", 3, picture.plane<uint16_t>(plane).data);
  const PictureHash hash = hash_picture(picture, HashKind::md5);
  EXPECT_EQ(hash.digests[0], kMd5OfAbc);
  EXPECT_TRUE(verify_picture_hash(picture, hash).ok());
  picture.plane<uint16_t>(2)(1, 0) += 256;
  EXPECT_EQ(verify_picture_hash(picture, hash).message(),
            "the MD5 of plane 2 differs from the stream's");
}

}  // namespace
}  // namespace tesela
