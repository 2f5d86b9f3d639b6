// What all three kinds of stream promise when they are damaged.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <span>
#include <tuple>

#include "support/coding.h"

namespace tesela {
namespace {

constexpr int kSecondKey = 8;
constexpr Clip kClip{.pictures = 12};

struct StreamKind {
  const char* name;
  TeselaCodec codec;
  const char* options;
};

struct Harm {
  const char* name;
  void (*apply)(std::vector<Bytes>& packets);
};

/// Packet 1 holds a picture that others refer to.
constexpr std::array kHarms{
    Harm{"cut", [](std::vector<Bytes>& packets) { packets[1].resize(packets[1].size() / 2); }},
    Harm{"corrupt", [](std::vector<Bytes>& packets) { packets[1][packets[1].size() / 2] ^= 0x5A; }},
    Harm{"lost", [](std::vector<Bytes>& packets) { packets[1].clear(); }},
    Harm{"joined_late", [](std::vector<Bytes>& packets) { packets[0].clear(); }},
};

class Recovery : public testing::TestWithParam<std::tuple<StreamKind, Harm>> {
 protected:
  Decoded decode_harmed(const DecoderOptions& options) const {
    std::vector<Bytes> packets = stream_.packets;
    std::get<Harm>(GetParam()).apply(packets);
    return decode_packets(kind_.codec, packets, options, stream_.header);
  }

  /// A picture that is not flagged is exact, and so are all from the second key picture on.
  void expect_honest(const Decoded& decoded) const {
    int after_key = 0;
    for (size_t index = 0; index < decoded.pictures.size(); ++index) {
      if (decoded.is_corrupt[index]) continue;
      const int64_t packet = decoded.times[index];
      EXPECT_TRUE(decoded.pictures[index] == stream_.reconstructions[packet]) << packet;
      after_key += packet >= kSecondKey;
    }
    EXPECT_EQ(after_key, kClip.pictures - kSecondKey);
  }

 private:
  const StreamKind kind_ = std::get<StreamKind>(GetParam());
  const Encoded stream_ =
      encode_clip(kind_.codec, kClip, std::string("keyint=8:scenecut=0:") + kind_.options);
};

TEST_P(Recovery, DamageIsReportedAndConcealedUntilTheNextKeyPicture) {
  for (const char* threads : {"1", "4"}) {
    const Decoded decoded = decode_harmed({{"threads", threads}});
    EXPECT_NE(decoded.messages, "");
    EXPECT_EQ(decoded.first_error, TESELA_OK);
    EXPECT_GT(std::ranges::count(decoded.is_corrupt, true), 0);
    expect_honest(decoded);
  }
}

TEST_P(Recovery, StoppingGivesErrorsAndNoConcealedPicture) {
  for (const char* threads : {"1", "4"}) {
    const Decoded decoded = decode_harmed({{"threads", threads}, {"stop-on-damage", "1"}});
    EXPECT_EQ(decoded.first_error, TESELA_ERROR_INVALID_DATA);
    EXPECT_EQ(std::ranges::count(decoded.is_corrupt, true), 0);
    expect_honest(decoded);
  }
}

TEST(Concealment, ADamagedKeyPictureIsFilledFromThePictureBefore) {
  constexpr Clip kTall{.width = 64, .height = 128, .chroma = TESELA_CHROMA_GREY, .pictures = 4};
  for (const TeselaCodec codec : {TESELA_CODEC_HEVC, TESELA_CODEC_TESELA}) {
    Encoded stream = encode_clip(codec, kTall, "keyint=3:bframes=0:ctu=16:qp=10");
    stream.packets[3].resize(stream.packets[3].size() / 2);
    const Decoded decoded = decode_packets(codec, stream.packets);
    ASSERT_EQ(decoded.is_corrupt, (std::vector{false, false, false, true}));
    const auto last_row = [&](int time) { return std::span(decoded.pictures[time]).last(64); };
    EXPECT_TRUE(std::ranges::equal(last_row(3), last_row(2)));
  }
}

TEST(Concealment, ALostShowPacketBeforeAKeyPictureIsReported) {
  Encoded stream = encode_clip(TESELA_CODEC_TESELA, kClip, "keyint=8:scenecut=0");
  ASSERT_EQ(stream.packets[kSecondKey - 1].size(), 1);
  stream.packets[kSecondKey - 1].clear();
  const Decoded decoded = decode_packets(TESELA_CODEC_TESELA, stream.packets);
  EXPECT_EQ(decoded.messages, "a packet is lost: picture 7 is never shown\n");
  EXPECT_EQ(decoded.pictures.size(), kClip.pictures - 1);
}

INSTANTIATE_TEST_SUITE_P(
    All, Recovery,
    testing::Combine(testing::Values(StreamKind{"hevc", TESELA_CODEC_HEVC, "hash=1:bframes=3"},
                                     StreamKind{"tesela", TESELA_CODEC_TESELA, "bframes=3"},
                                     StreamKind{"lossless", TESELA_CODEC_TESELA, "lossless=1"}),
                     testing::ValuesIn(kHarms)),
    [](const auto& test) {
      return std::string(std::get<0>(test.param).name) + "_" + std::get<1>(test.param).name;
    });

}  // namespace
}  // namespace tesela
