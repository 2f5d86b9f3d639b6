// Tesela streams that are damaged, incomplete, joined or from a later version.

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "api/round_trip.h"
#include "syntax/packet.h"

namespace tesela {
namespace {

constexpr int kSecondKey = 12;

const Encoded& stream() {
  static const Encoded encoded = encode({}, "keyint=12:scenecut=0");
  return encoded;
}

/// A picture is right for its time, or flagged; and all is right from the second key picture on.
void expect_honest(const Decoded& decoded) {
  for (size_t i = 0; i < decoded.pictures.size(); ++i) {
    const int64_t time = decoded.times[i];
    if (decoded.is_corrupt[i] && time < kSecondKey) continue;
    EXPECT_TRUE(decoded.pictures[i] == stream().reconstructions[time]) << "at " << time;
  }
  EXPECT_EQ(std::ranges::count_if(decoded.times, [](int64_t time) { return time >= kSecondKey; }),
            std::ssize(stream().packets) - kSecondKey);
}

/// Writes the packet again with a sound CRC, after `change` has had the bytes of its first unit.
template <typename Change>
Bytes rewritten(const Bytes& packet, const Change& change) {
  std::vector<Unit> units;
  EXPECT_TRUE(split_packet(packet, units).ok());
  PacketWriter writer;
  for (const Unit& unit : units) {
    Bytes bytes(unit.bytes.begin(), unit.bytes.end());
    if (&unit == units.data()) change(bytes, writer);
    writer.add_slice(bytes);
  }
  Bytes result;
  writer.finish(result);
  return result;
}

TEST(TeselaStream, KeyPacketsStandAloneAndLaterPicturesTakeOneByte) {
  const std::vector<Bytes>& packets = stream().packets;
  for (size_t i = 0; i < packets.size(); ++i) {
    EXPECT_EQ((stream().flags[i] & TESELA_FLAG_KEY) != 0, i % kSecondKey == 0);
    EXPECT_EQ(sequence_type_of(packets[i]).has_value(), i % kSecondKey == 0);
  }
  EXPECT_GT(std::ranges::count(packets, 1, &Bytes::size), 2);
  const Decoded decoded = decode({packets.begin() + kSecondKey, packets.end()});
  EXPECT_EQ(decoded.messages, "");
  EXPECT_TRUE(std::ranges::equal(decoded.pictures,
                                 std::span(stream().reconstructions).subspan(kSecondKey)));
}

TEST(TeselaStream, DamageIsReportedAndEndsAtTheNextKeyPicture) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 40 * kSecondKey; ++trial) {
    SCOPED_TRACE(trial);
    std::vector<Bytes> packets = stream().packets;
    Bytes& packet = packets[trial % kSecondKey];
    const size_t reach = trial % 5 < 2 ? std::min<size_t>(packet.size(), 6) : packet.size();
    packet[random() % reach] ^= 1 + random() % 255;
    const Decoded decoded =
        decode(packets, {{"threads", "2"}}, trial % 7 < 3 ? Bytes() : stream().header);
    EXPECT_NE(decoded.messages, "");
    EXPECT_EQ(decoded.first_error, TESELA_OK) << decoded.messages;
    expect_honest(decoded);
  }
}

TEST(TeselaStream, DamageIsSafeWithEveryBlockTool) {
  const Encoded encoded =
      encode({.pictures = 6}, "crf=16:strips=1:rect-transforms=1:bounded-vq=auto");
  std::mt19937 random(8);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    std::vector<Bytes> packets = encoded.packets;
    Bytes& packet = packets[trial % 2];
    packet[random() % packet.size()] ^= 1 + random() % 255;
    EXPECT_NE(decode(packets, {}, encoded.header).messages, "");
  }
}

TEST(TeselaStream, DamageCanBeAnError) {
  std::vector<Bytes> packets = stream().packets;
  packets[1].back() ^= 1;
  const Decoded decoded = decode(packets, {{"stop-on-damage", "1"}});
  EXPECT_EQ(decoded.first_error, TESELA_ERROR_INVALID_DATA);
  EXPECT_TRUE(decoded.mentions("CRC"));
}

TEST(TeselaStream, ALostPacketIsReported) {
  for (int lost = 0; lost < kSecondKey - 1; ++lost) {
    SCOPED_TRACE(lost);
    std::vector<Bytes> packets = stream().packets;
    packets[lost].clear();
    const Decoded decoded = decode(packets, {}, lost % 2 == 0 ? Bytes() : stream().header);
    EXPECT_NE(decoded.messages, "");
    expect_honest(decoded);
  }
}

TEST(TeselaStream, SkippingLeavesOtherPicturesAtTheirTimes) {
  for (const char* skip : {"noref", "bidir", "nokey"}) {
    const Decoded decoded = decode(stream().packets, {{"skip", skip}});
    EXPECT_EQ(decoded.messages, "");
    EXPECT_GE(decoded.pictures.size(), 2);
    EXPECT_LT(decoded.pictures.size(), stream().packets.size());
    for (size_t i = 0; i < decoded.pictures.size(); ++i) {
      EXPECT_TRUE(decoded.pictures[i] == stream().reconstructions[decoded.times[i]]) << skip;
    }
  }
}

TEST(TeselaStream, MetadataStaysWithAPictureThatIsShownLater) {
  const Clip clip{.has_captions = true};
  Bytes expected;
  for (int time = 0; time < clip.pictures; ++time) {
    for (const int byte : {0xFC, 0, time}) expected.push_back(static_cast<uint8_t>(byte));
  }
  EXPECT_EQ(decode(encode(clip, "").packets).captions, expected);
}

TEST(TeselaStream, FollowsAChangeOfFormat) {
  Encoded joined =
      encode({.width = 33, .chroma = TESELA_CHROMA_444, .depth = 10, .pictures = 5}, "");
  std::ranges::copy(stream().packets, std::back_inserter(joined.packets));
  std::ranges::copy(stream().reconstructions, std::back_inserter(joined.reconstructions));
  const Decoded decoded = decode(joined.packets, {}, joined.header);
  EXPECT_EQ(decoded.messages, "");
  EXPECT_TRUE(decoded.pictures == joined.reconstructions);
}

TEST(TeselaStream, ANewerOneGivesAMessageAndNoPicture) {
  std::vector<Bytes> packets = stream().packets;
  packets[kSecondKey] =
      rewritten(packets[kSecondKey], [](Bytes& unit, PacketWriter& /*writer*/) { ++unit[1]; });
  const Decoded decoded = decode(packets);
  EXPECT_EQ(decoded.first_error, TESELA_ERROR_UNSUPPORTED);
  EXPECT_TRUE(decoded.mentions("a newer Tesela is needed"));
  EXPECT_EQ(decoded.pictures.size(), kSecondKey);
}

TEST(TeselaStream, EachKindOfSequenceRefusesALaterVersionOrTool) {
  for (const char* options : {"crf=40", "lossless"}) {
    const Encoded encoded = encode({.pictures = 3}, options);
    // After the unit's type: the version, and the tool flags as ue(v), here bit 7 alone.
    for (const Bytes& start : {Bytes{2}, Bytes{1, 0x01, 0x02}}) {
      SCOPED_TRACE(concat(options, ", version ", start[0]));
      std::vector<Bytes> packets = encoded.packets;
      packets[0] = rewritten(packets[0], [&start](Bytes& unit, PacketWriter& /*writer*/) {
        std::ranges::copy(start, unit.begin() + 1);
      });
      // Not even a container's header that it understands may make the decoder go on.
      for (const Bytes& header : {Bytes(), encoded.header}) {
        const Decoded decoded = decode(packets, {}, header);
        EXPECT_EQ(decoded.first_error, TESELA_ERROR_UNSUPPORTED);
        EXPECT_TRUE(decoded.mentions("a newer Tesela is needed")) << decoded.messages;
        EXPECT_TRUE(decoded.mentions(start[0] == 2 ? "version 2" : "tool flag 7"));
        EXPECT_TRUE(decoded.pictures.empty());
      }
    }
  }
}

TEST(TeselaStream, UnknownUnitsAreRefusedUnlessIgnorable) {
  const auto with_unit = [](int type) {
    std::vector<Bytes> packets = stream().packets;
    packets[1] = rewritten(packets[1], [type](Bytes& /*unit*/, PacketWriter& writer) {
      writer.add(static_cast<UnitType>(type), Bytes(9));
    });
    return decode(packets);
  };
  EXPECT_TRUE(with_unit(23).mentions("a newer Tesela is needed"));
  EXPECT_EQ(with_unit(31).messages, "");
  EXPECT_TRUE(with_unit(24).pictures == stream().reconstructions);
}

}  // namespace
}  // namespace tesela
