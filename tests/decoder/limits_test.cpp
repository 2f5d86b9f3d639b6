// A few bytes must not claim much memory.

#include <gtest/gtest.h>

#include <array>

#include "bitstream/bit_writer.h"
#include "bitstream/nal.h"
#include "support/coding.h"
#include "syntax/slice_header.h"

namespace tesela {
namespace {

/// Parameter sets, and pictures whose slice data is two bytes.
Bytes stream_of(int width, int height, NalType type = NalType::idr_n_lp, int pictures = 1) {
  Sps sps;
  sps.format = {width, height};
  const Pps pps;
  SliceHeader header;
  header.first_in_picture = true;
  std::array<BitWriter, 3> units;
  EXPECT_TRUE(write_sps(sps, units[0]).ok());
  EXPECT_TRUE(write_pps(pps, units[1]).ok());
  EXPECT_TRUE(write_slice_header(header, type, sps, pps, units[2]).ok());
  units[2].write(0x1234, 16);
  Bytes stream;
  append_nal_unit(stream, {NalType::sps}, units[0].bytes());
  append_nal_unit(stream, {NalType::pps}, units[1].bytes());
  while (pictures-- > 0) append_nal_unit(stream, {type}, units[2].bytes());
  return stream;
}

Decoded decode(const Bytes& packet) {
  return decode_packets(TESELA_CODEC_HEVC, {packet}, {{"threads", "1"}});
}

TEST(DecoderLimits, AHugePictureInAFewBytesIsRefused) {
  for (const NalType type : {NalType::idr_n_lp, NalType::trail_r}) {
    const Decoded decoded = decode(stream_of(16384, 16384, type));
    EXPECT_EQ(decoded.first_error, TESELA_ERROR_UNSUPPORTED);
    EXPECT_TRUE(decoded.mentions("a picture of 16384x16384 is refused")) << decoded.messages;
    EXPECT_TRUE(decoded.pictures.empty());
  }
}

TEST(DecoderLimits, AUsualPictureInAFewBytesIsConcealed) {
  EXPECT_EQ(decode(stream_of(1920, 1080)).is_corrupt, std::vector{true});
}

TEST(DecoderLimits, ASideBeyondTheLimitIsNamed) {
  BitWriter bits;
  bits.write(1, 8);
  for (int word = 0; word < 3; ++word) bits.write(0, 32);  // Profile and level.
  for (const int value : {0, 1, 65536, 40000}) bits.write_ue(value);
  bits.write_trailing_bits();
  Bytes stream;
  append_nal_unit(stream, {NalType::sps}, bits.bytes());
  const Decoded decoded = decode(stream);
  EXPECT_EQ(decoded.first_error, TESELA_ERROR_UNSUPPORTED);
  EXPECT_EQ(decoded.messages, "a picture of 65536x40000 exceeds the limit of 16384 on a side\n");
}

TEST(DecoderLimits, APacketHoldsAtMostSixteenPictures) {
  EXPECT_EQ(decode(stream_of(64, 64, NalType::idr_n_lp, 16)).first_error, TESELA_OK);
  const Decoded decoded = decode(stream_of(64, 64, NalType::idr_n_lp, 1000));
  EXPECT_TRUE(decoded.mentions("a packet holds more than 16 pictures"));
  EXPECT_EQ(decoded.pictures.size(), 16);
}

TEST(SuffixMessages, CaptionsAfterAPictureAreItsOwn) {
  // user_data_registered_itu_t_t35, with one triplet of ATSC A/53.
  const Bytes message{4, 14,   0xB5, 0,    0x31, 'G', 'A',  '9', '4',
                      3, 0xC1, 0xFF, 0xFC, 1,    2,   0xFF, 0x80};
  Bytes stream = stream_of(64, 64);
  append_nal_unit(stream, {NalType::suffix_sei}, message);
  EXPECT_EQ(decode(stream).captions, (Bytes{0xFC, 1, 2}));
}

TEST(DecoderLimits, UserDataAfterAPictureCountsTowardsItsLimit) {
  Bytes message(19, 0x80);
  message[0] = 5;  // user_data_unregistered, of 16 bytes.
  message[1] = 16;
  Bytes stream = stream_of(64, 64);
  for (int count = 0; count < 1024; ++count)
    append_nal_unit(stream, {NalType::suffix_sei}, message);
  EXPECT_FALSE(decode(stream).mentions("user data"));
  append_nal_unit(stream, {NalType::suffix_sei}, message);
  EXPECT_TRUE(decode(stream).mentions("user data"));
}

}  // namespace
}  // namespace tesela
