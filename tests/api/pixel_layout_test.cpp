#include <gtest/gtest.h>

#include <cstring>
#include <functional>
#include <utility>

#include "base/status.h"
#include "support/packed_clip.h"
#include "syntax/packet.h"

namespace tesela {
namespace {

constexpr TeselaCodec kCodec = TESELA_CODEC_TESELA;

std::vector<Bytes> pictures_of(const PackedClip& clip) {
  std::vector<Bytes> pictures(clip.pictures);
  for (int time = 0; time < clip.pictures; ++time) pictures[time] = clip.picture(time);
  return pictures;
}

void expect_exact(const PackedClip& clip, const std::string& options) {
  SCOPED_TRACE(concat(clip.layout.name, " ", clip.width, "x", clip.height, " ", options));
  const Encoded encoded = encode_packed(kCodec, clip, "lossless:recon:hash=1:" + options);
  ASSERT_EQ(encoded.error, "");
  const Decoded decoded = decode_packets(kCodec, encoded.packets, {}, encoded.header);
  EXPECT_EQ(decoded.messages, "");
  EXPECT_TRUE(decoded.pictures == pictures_of(clip));
  EXPECT_TRUE(encoded.reconstructions == decoded.pictures);
}

TEST(PixelLayout, EveryBitComesBackAtAnySize) {
  unsigned seed = 0;
  for (const TeselaPixelLayout& layout : sample_layouts()) {
    for (const auto& [width, height] : {std::pair(1, 1), {2, 3}, {5, 2}, {37, 70}}) {
      for (const bool is_noise : {false, true}) {
        expect_exact({layout, width, height, 4, ++seed, is_noise},
                     height > 64 ? "slices=2:keyint=3:preset=placebo" : "threads=1");
      }
    }
  }
}

TEST(PixelLayout, RgbFromSubsampledYuvCostsLittleMoreThanItsSource) {
  size_t last_size = SIZE_MAX;
  for (const int rows_per_hue : {1, 2}) {
    const PackedClip clip{sample_layout("bgr0"), 128, 64, 1, 0, false, rows_per_hue};
    expect_exact(clip, "threads=1");
    const size_t size = encode_packed(kCodec, clip, "lossless").packets.at(0).size();
    // Each grey has 4 bits, and each hue 4 bits in each of two planes, with gaps.
    EXPECT_LT(8 * size, 128U * 64 * (8 + 8 / rows_per_hue));
    EXPECT_LT(size, std::exchange(last_size, size));
  }
}

TEST(PixelLayout, AMosaicWithManyClassesIsTheSameOnEveryInstructionSet) {
  const PackedClip clip{sample_layout("bayer_rggb8"), 301, 203, 3, 1, false};
  expect_exact(clip, "threads=1");
  EXPECT_TRUE(encode_packed(kCodec, clip, "lossless").packets ==
              encode_packed(kCodec, clip, "lossless:asm=scalar").packets);
}

TEST(PixelLayout, SinglesWithTooManyValuesForATableComeBack) {
  expect_exact({sample_layout("grayf32le"), 300, 230, 2}, "preset=ultrafast");
}

TEST(PixelLayout, MaxErrorHoldsForSamplesOf32Bits) {
  const PackedClip clip{sample_layout("gray32le"), 40, 18, 3};
  const Encoded encoded = encode_packed(kCodec, clip, "max-error=300");
  const Decoded decoded = decode_packets(kCodec, encoded.packets);
  int64_t worst = 0;
  for (int time = 0; time < clip.pictures; ++time) {
    const Bytes given = clip.picture(time);
    for (size_t at = 0; at < given.size(); at += 4) {
      int64_t error = 0;
      for (int byte = 3; byte >= 0; --byte) {
        error = 256 * error + given[at + byte] - decoded.pictures.at(time).at(at + byte);
      }
      worst = std::max(worst, std::abs(error));
    }
  }
  EXPECT_GT(worst, 0);
  EXPECT_LE(worst, 300);
}

/// What a program that knows no layouts gets for the first packet.
TeselaStatus receive_plainly(const Bytes& bytes, Bytes& samples) {
  const OwnedDecoder decoder(tesela_decoder_create(kCodec, nullptr, nullptr));
  TeselaPacket packet{};
  packet.struct_size = sizeof packet;
  packet.data = bytes.data();
  packet.size = bytes.size();
  EXPECT_EQ(tesela_decoder_open(decoder.get()), TESELA_OK);
  EXPECT_EQ(tesela_decoder_send(decoder.get(), &packet), TESELA_OK);
  const TeselaPicture* picture = nullptr;
  const TeselaStatus status = tesela_decoder_receive(decoder.get(), &picture);
  EXPECT_EQ(tesela_decoder_video(decoder.get()) != nullptr, status == TESELA_OK);
  if (picture) samples = samples_of(*picture);
  tesela_picture_release(picture);
  return status;
}

TEST(PixelLayout, AnOlderProgramGetsThePlanarTwinOrAnError) {
  const PackedClip pixel{sample_layout("bgr0"), 1, 1, 1};
  const Bytes bgr = pixel.picture(0);
  Bytes samples;
  EXPECT_EQ(receive_plainly(encode_packed(kCodec, pixel, "lossless").packets[0], samples),
            TESELA_OK);
  EXPECT_EQ(samples, (Bytes{bgr[1], bgr[0], bgr[2]}));
  const Encoded mosaic = encode_packed(kCodec, {sample_layout("bayer_rggb8")}, "lossless");
  EXPECT_EQ(receive_plainly(mosaic.packets[0], samples), TESELA_ERROR_UNSUPPORTED);
}

TEST(PixelLayout, ADamagedTableFlagsAllPicturesUpToTheNextKey) {
  for (const char* name : {"pal8", "grayf32le"}) {
    const PackedClip clip{.layout = sample_layout(name), .pictures = 5};
    std::vector<Bytes> packets = encode_packed(kCodec, clip, "lossless:keyint=4").packets;
    std::vector<Unit> units;
    ASSERT_TRUE(split_packet(packets[1], units).ok());
    ASSERT_EQ(units[0].type, UnitType::value_tables);
    packets[1][20] ^= 1;
    const Decoded decoded = decode_packets(kCodec, packets);
    EXPECT_EQ(decoded.is_corrupt, (std::vector{false, true, true, true, false})) << name;
    EXPECT_TRUE(decoded.pictures.at(4) == clip.picture(4));
  }
}

TEST(PixelLayout, AWrongLayoutIsRefusedWithItsCause) {
  using Layout = TeselaPixelLayout;
  const std::pair<std::function<void(Layout&)>, const char*> faults[] = {
      {[](Layout& layout) { layout.struct_size = 8; }, "struct_size"},
      {[](Layout& layout) { std::memset(layout.name, 'a', sizeof layout.name); }, "name"},
      {[](Layout& layout) { layout.name[0] = '\n'; }, "name"},
      {[](Layout& layout) { layout.component_count = 5; }, "5 components"},
      {[](Layout& layout) { layout.chroma_shift_x = 1; }, "without subsampling"},
      {[](Layout& layout) { layout.is_float = 1; }, "16 or 32 bits"},
      {[](Layout& layout) { layout.model = TESELA_PIXELS_PALETTE; }, "one component"},
      {[](Layout& layout) { layout.components[1].plane = 4; }, "plane"},
      {[](Layout& layout) { layout.components[1].offset = 4; }, "offset"},
      {[](Layout& layout) { layout.components[1].word_size = 3; }, "powers of two"},
      {[](Layout& layout) { layout.components[1].per_word = 0; }, "per_word"},
      {[](Layout& layout) { layout.components[2].shift = 1; }, "shift"},
      {[](Layout& layout) { layout.components[2].depth = 9; }, "depth"}};
  const OwnedEncoder encoder(tesela_encoder_create(kCodec, nullptr, nullptr));
  for (const auto& [spoil, cause] : faults) {
    Layout layout = sample_layout("bgr0");
    spoil(layout);
    EXPECT_EQ(tesela_encoder_set_pixel_layout(encoder.get(), &layout),
              TESELA_ERROR_INVALID_ARGUMENT);
    const std::string message = tesela_encoder_error(encoder.get());
    EXPECT_NE(message.find(cause), std::string::npos) << message;
  }
}

TEST(PixelLayout, AConversionNeedsAFittingVideo) {
  const std::string error = encode_packed(kCodec, {sample_layout("monob")}, "crf=30").error;
  EXPECT_NE(error.find("cannot be converted"), std::string::npos) << error;
  const Encoded halves = encode_packed(kCodec, {sample_layout("rgbaf16le")}, "crf=30");
  EXPECT_EQ(decode_packets(kCodec, halves.packets).pictures.size(), 3U);
}

}  // namespace
}  // namespace tesela
