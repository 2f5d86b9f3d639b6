#include "decoder/decoder.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include "bitstream/nal.h"
#include "coding/picture_hash.h"

namespace tesela {
namespace {

using Packets = std::vector<std::vector<uint8_t>>;

constexpr int kFrames = 12;

/// Access units from libx265. Each has the MD5 of its picture, which is the oracle of these tests.
Packets encode(const std::string& parameters, const std::string& format = "yuv420p",
               const std::string& size = "136x104") {
  const std::string command =
      concat("ffmpeg -v error -nostdin -f lavfi -i testsrc2=s=", size, " -frames:v ", kFrames,
             " -vf noise=alls=8:allf=t,fade=in:0:16 -pix_fmt ", format,
             " -c:v libx265 -x265-params log-level=error:hash=1:aud=1:repeat-headers=1:scenecut=0:",
             parameters, " -f hevc -");
  std::vector<uint8_t> stream;
  FILE* pipe = popen(command.c_str(), "r");  // NOLINT(cert-env33-c): the text is our own.
  for (int byte = 0; (byte = fgetc(pipe)) != EOF;) stream.push_back(static_cast<uint8_t>(byte));
  EXPECT_EQ(pclose(pipe), 0);

  std::vector<NalBytes> units;
  EXPECT_TRUE(split_nal_units(stream, 0, units).ok());
  Packets packets(1);
  bool has_slice = false;
  for (const NalBytes unit : units) {
    const auto type = static_cast<NalType>(unit[0] >> 1);
    if (has_slice && !is_slice(type) && type != NalType::suffix_sei) packets.emplace_back();
    has_slice = is_slice(type) || type == NalType::suffix_sei;
    packets.back().insert(packets.back().end(), {0, 0, 1});
    packets.back().insert(packets.back().end(), unit.begin(), unit.end());
  }
  return packets;
}

const Packets& open_gops() {
  static const Packets packets = encode("keyint=6:open-gop=1:bframes=3:b-adapt=0:ctu=32:qp=24");
  return packets;
}

struct Result {
  std::vector<PictureHash> hashes() const {
    std::vector<PictureHash> all;
    all.reserve(pictures.size());
    for (const auto& picture : pictures)
      all.push_back(hash_picture(picture->picture, HashKind::md5));
    return all;
  }
  int corrupt_pictures() const {
    return static_cast<int>(std::ranges::count(pictures, true, &DecodedPicture::is_corrupt));
  }

  std::vector<std::shared_ptr<const DecodedPicture>> pictures;
  std::vector<std::string> messages;
  std::vector<Status> errors;
};

Result decode(const Packets& packets, DecoderSettings settings = {.threads = 1},
              SkipPictures skip = SkipPictures::none) {
  Result result;
  const auto check = [&result](const Status& status) {
    if (!status.ok()) result.errors.push_back(status);
  };
  settings.verify_hashes = true;
  const Logger log([&](LogLevel, const std::string& text) { result.messages.push_back(text); });
  std::unique_ptr<Decoder> decoder;
  EXPECT_TRUE(Decoder::open(settings, log, decoder).ok());
  decoder->set_skipping(skip);
  const auto collect = [&] {
    std::shared_ptr<const DecodedPicture> picture;
    for (check(decoder->receive(picture)); picture; check(decoder->receive(picture))) {
      result.pictures.push_back(picture);
    }
  };
  for (const std::vector<uint8_t>& packet : packets) {
    check(decoder->send(packet, {.tag = &packet - packets.data()}));
    collect();
  }
  check(decoder->drain());
  collect();
  return result;
}

void expect_clean(const Result& result, size_t pictures) {
  EXPECT_EQ(result.pictures.size(), pictures);
  EXPECT_EQ(result.messages, std::vector<std::string>());
  EXPECT_TRUE(result.errors.empty());
  EXPECT_EQ(result.corrupt_pictures(), 0);
}

TEST(Decoder, MatchesTheHashesOfLibx265AcrossChangesOfFormat) {
  Packets packets;
  for (const Packets& part : {
           encode("amp=1:rect=1:weightb=1:tskip=1:tu-inter-depth=3:tu-intra-depth=3:qg-size=8"),
           encode("scaling-list=default:slices=2:ctu=16:crf=10", "yuv422p10le", "120x88"),
           encode("cu-lossless=1:constrained-intra=1:wpp=0:qp=2", "yuv444p12le", "64x72"),
           encode("lossless=1", "gray", "72x64"),
       }) {
    packets.insert(packets.end(), part.begin(), part.end());
  }
  const Result scalar =
      decode(packets, {.threads = 1, .instruction_limit = InstructionSet::scalar});
  expect_clean(scalar, packets.size());
  for (const int threads : {1, 2, 8}) {
    const Result result = decode(packets, {.threads = threads});
    expect_clean(result, packets.size());
    EXPECT_EQ(result.hashes(), scalar.hashes());
  }
}

TEST(Decoder, JoinsAnOpenGopAtItsKeyPicture) {
  const Result whole = decode(open_gops());
  ASSERT_TRUE(whole.pictures[6]->is_key);
  const Result tail =
      decode({open_gops().begin() + whole.pictures[6]->stamp.tag, open_gops().end()});
  expect_clean(tail, kFrames - 6);
  EXPECT_TRUE(
      std::ranges::equal(tail.hashes(), std::span<const PictureHash>(whole.hashes()).subspan(6)));
}

TEST(Decoder, ConcealsAndFlagsDamageUntilTheNextKeyPicture) {
  const std::vector<PictureHash> expected = decode(open_gops()).hashes();
  Packets cut = open_gops();
  cut[1].resize(cut[1].size() / 2);
  Packets lost = open_gops();
  lost.erase(lost.begin() + 1);
  for (const Packets& packets : {cut, lost}) {
    const Result result = decode(packets, {.threads = 2});
    ASSERT_EQ(result.pictures.size(), packets.size());
    EXPECT_FALSE(result.messages.empty());
    EXPECT_TRUE(result.errors.empty());
    EXPECT_EQ(result.corrupt_pictures(), std::ssize(packets) - 7);
    EXPECT_EQ(result.hashes().back(), expected.back());

    const Result stopped = decode(packets, {.threads = 2, .stop_on_damage = true});
    ASSERT_FALSE(stopped.errors.empty());
    EXPECT_EQ(stopped.errors[0].kind(), ErrorKind::invalid_data);
  }
}

TEST(Decoder, ReportsAWrongHash) {
  Packets packets = open_gops();
  packets.back().end()[-3] ^= 0x55;
  const Result result = decode(packets);
  EXPECT_EQ(result.messages.size(), 1);
  EXPECT_EQ(result.corrupt_pictures(), 1);
}

TEST(Decoder, ConcealsRandomDamageAlikeWithAnyNumberOfThreads) {
  std::mt19937 random(7);
  for (int round = 0; round < 100; ++round) {
    Packets packets = open_gops();
    for (int hit = 0; hit < 4; ++hit) {
      std::vector<uint8_t>& packet = packets[random() % packets.size()];
      const size_t reach = hit % 2 == 0 ? packet.size() : std::min<size_t>(packet.size(), 100);
      packet[random() % reach] ^= 1 << random() % 8;
    }
    ASSERT_EQ(decode(packets, {.threads = 4, .max_pixels = 1 << 18}).hashes(),
              decode(packets, {.threads = 1, .max_pixels = 1 << 18}).hashes())
        << "round " << round;
  }
}

TEST(Decoder, SkipsPictures) {
  const auto count = [](SkipPictures skip) {
    const Result result = decode(open_gops(), {.threads = 1}, skip);
    expect_clean(result, result.pictures.size());
    return result.pictures.size();
  };
  EXPECT_LT(count(SkipPictures::unreferenced), kFrames);
  EXPECT_GT(count(SkipPictures::unreferenced), 2);
  EXPECT_EQ(count(SkipPictures::non_intra), 2);
  EXPECT_EQ(count(SkipPictures::non_key), 2);
  EXPECT_EQ(count(SkipPictures::all), 0);
}

TEST(Decoder, RefusesMorePixelsThanAllowed) {
  const Result result = decode(open_gops(), {.threads = 1, .max_pixels = 1000});
  EXPECT_TRUE(result.pictures.empty());
  ASSERT_FALSE(result.errors.empty());
  EXPECT_EQ(result.errors[0].message(), "a picture of 136x104 exceeds the limit of 1000 pixels");
}

TEST(Decoder, ExportsBlocksThatTileThePicture) {
  const Result result = decode(open_gops(), {.threads = 2, .export_blocks = true});
  for (const auto& picture : result.pictures) {
    int area = 0;
    for (const ExportedBlock& block : picture->blocks) {
      area += block.area.width * block.area.height;
      EXPECT_EQ(block.qp, picture->qp);
    }
    EXPECT_EQ(area, 136 * 104);
    EXPECT_EQ(picture->vectors.empty(), picture->type == PictureType::intra);
    for (const ExportedVector& vector : picture->vectors) {
      EXPECT_TRUE(vector.distance < 0 || picture->type == PictureType::bipredicted);
    }
  }
}

}  // namespace
}  // namespace tesela
