// Damage to whole packets, as the decoder's user sees it.

#include "bounded/painters.h"
#include "bounded/sequence.h"
#include "bounded/slice_framing.h"
#include "decoder/decoder.h"
#include "encoder/encoder.h"
#include "syntax/packet.h"

namespace tesela::bounded {
namespace {

constexpr int kSlices = 3;
constexpr PictureFormat kFormat{8, 40, ChromaFormat::grey};

class PacketDamage : public testing::Test {
 protected:
  /// A slice's body and CRC, as offsets in its packet.
  struct Extent {
    size_t start;
    size_t end;
  };

  void encode(int key_interval, int count) {
    pictures = paint(kFormat, count, footage(random, 8));
    encode(key_interval);
  }

  void encode(int key_interval) {
    EncoderSettings settings;
    settings.codec = Codec::tesela;
    settings.format = pictures[0]->format();
    settings.lossless = true;
    settings.key_interval = key_interval;
    settings.slices = kSlices;
    settings.threads = 1;
    settings.first_picture = first_picture;
    std::unique_ptr<Encoder> encoder;
    ASSERT_TRUE(Encoder::open(settings, {}, encoder).ok());
    header.assign(encoder->headers().begin(), encoder->headers().end());
    packets.clear();
    for (const auto& picture : pictures) {
      InputPicture input;
      input.planes[0] = picture->bytes(0);
      const Packet* packet = nullptr;
      ASSERT_TRUE(encoder->send(&input).ok() && encoder->receive(packet).ok());
      packets.push_back(packet->data);
    }
    open_decoder();
  }

  void open_decoder() {
    const Logger log([this](LogLevel, const std::string& message) { messages += message; });
    const DecoderSettings settings{.codec = Codec::tesela, .threads = 1, .stop_on_damage = stops};
    ASSERT_TRUE(Decoder::open(settings, log, decoder).ok());
    ASSERT_TRUE(decoder->set_header(header).ok());
  }

  /// Whether damage was reported. It checks that the log and the picture's flag agree on that.
  bool decode(const Payload& packet) {
    messages.clear();
    EXPECT_TRUE(decoder->send(packet, {}).ok() && decoder->receive(decoded).ok());
    const bool is_unharmed = messages.empty() || messages.starts_with("a packet is lost");
    EXPECT_TRUE(decoded && decoded->is_corrupt != is_unharmed) << messages;
    return !messages.empty();
  }

  bool is_exact(int time, int slice) const {
    return decoded && largest_error(*pictures[time], decoded->picture, kSlices, slice) == 0;
  }

  static std::array<std::span<const uint8_t>, kSlices> bodies_of(const Payload& packet) {
    std::vector<Unit> units;
    std::array<std::span<const uint8_t>, kSlices> bodies;
    EXPECT_TRUE(split_packet(packet, units).ok() && find_slices(units.back().payload(), bodies));
    return bodies;
  }

  static Extent extent_of(const Payload& packet, int slice) {
    const auto body = bodies_of(packet)[slice];
    const auto start = static_cast<size_t>(body.data() - packet.data());
    return {start, start + body.size() + kSliceCrcSize};
  }

  /// A sound key packet whose slices, with their sizes and CRCs, are (time, slice) of `packets`.
  Payload assemble(const std::array<std::pair<int, int>, kSlices>& slices) const {
    Payload payload;
    for (const auto& [time, slice] : slices) {
      append_slice(bodies_of(packets[time])[slice], slice, payload);
    }
    return key_packet(decoder->stream_info()->format, payload);
  }

  Payload key_packet(const PictureFormat& format, const Payload& payload) const {
    std::vector<Unit> units;
    Sequence sequence;
    EXPECT_TRUE(split_packet(packets[0], units).ok());
    EXPECT_TRUE(read_sequence(units[0].payload(), sequence).ok());
    sequence.format = format;
    BitWriter bits;
    EXPECT_TRUE(write_sequence(sequence, bits).ok());
    PacketWriter writer;
    writer.add(UnitType::bounded_sequence, bits.bytes());
    writer.add(UnitType::bounded_picture, payload);
    Payload packet;
    writer.finish(packet);
    return packet;
  }

  std::mt19937 random{1};
  int first_picture = 0;
  bool stops = false;
  Clip pictures;
  Payload header;
  std::vector<Payload> packets;
  std::unique_ptr<Decoder> decoder;
  std::shared_ptr<const DecodedPicture> decoded;
  std::string messages;
};

TEST_F(PacketDamage, EveryWrongByteIsReportedAndCostsOnlyItsSlice) {
  encode(1, 2);
  std::array<Extent, kSlices> extents{};
  for (int slice = 0; slice < kSlices; ++slice) extents[slice] = extent_of(packets[1], slice);
  for (size_t place = 0; place < packets[1].size() && !HasFailure(); ++place) {
    // In the sequence header and the first size, every wrong value is tried.
    const int changes = place < extents[0].start ? 255 : 1;
    for (int change = 1; change <= changes; ++change) {
      Payload packet = packets[1];
      packet[place] ^= changes > 1 ? change : 1 + random() % 255;
      EXPECT_FALSE(decode(packets[0]));
      EXPECT_TRUE(decode(packet)) << place;
      for (int slice = 0; slice < kSlices; ++slice) {
        const bool is_hit = place >= extents[slice].start && place < extents[slice].end;
        EXPECT_TRUE(is_exact(is_hit ? 0 : 1, slice)) << place;
      }
    }
  }
}

TEST_F(PacketDamage, ALengthThatLeadsIntoTheSlicesCostsNothing) {
  encode(1, 1);
  // The last byte of the first size then passes for the type of a picture unit.
  const size_t place = extent_of(packets[0], 0).start - 1;
  Payload packet = packets[0];
  packet[0] = static_cast<uint8_t>(0x80 + place - 1);
  packet[place] = static_cast<uint8_t>(UnitType::bounded_picture);
  EXPECT_TRUE(decode(packet));
  for (int slice = 0; slice < kSlices; ++slice) EXPECT_TRUE(is_exact(0, slice));
}

TEST_F(PacketDamage, EveryCutIsReportedAndKeepsTheSlicesBeforeIt) {
  encode(1, 1);
  for (Payload packet = packets[0]; !packet.empty() && !HasFailure();) {
    packet.pop_back();
    decoder->flush();
    EXPECT_TRUE(decode(packet));
    for (int slice = 0; slice < kSlices; ++slice) {
      if (extent_of(packets[0], slice).end > packet.size()) break;
      EXPECT_TRUE(is_exact(0, slice)) << packet.size();
    }
  }
}

TEST_F(PacketDamage, ACutPacketKeepsItsSequenceHeader) {
  encode(1, 1);
  Payload packet = packets[0];
  packet.pop_back();
  // The decoder knows only the header of another size.
  const Clip own =
      std::exchange(pictures, paint({16, 48, ChromaFormat::grey}, 1, footage(random, 8)));
  encode(1);
  pictures = own;
  EXPECT_TRUE(decode(packet));
  for (int slice = 0; slice < kSlices; ++slice) EXPECT_TRUE(is_exact(0, slice));
}

TEST_F(PacketDamage, ASliceBetweenTwoWrongSizesIsFound) {
  encode(1, 1);
  Payload packet = packets[0];
  packet[extent_of(packets[0], 0).start - 2] ^= 0x40;
  packet.resize(extent_of(packets[0], 2).end - 5);
  EXPECT_TRUE(decode(packet));
  EXPECT_TRUE(is_exact(0, 1));
}

TEST_F(PacketDamage, ARefusedPacketIsNotAlsoReportedAsLost) {
  stops = true;
  encode(1, 3);
  EXPECT_FALSE(decode(packets[0]));
  packets[1][3] ^= 1;
  EXPECT_FALSE(decoder->send(packets[1], {}).ok());
  EXPECT_FALSE(decode(packets[2]));
}

TEST_F(PacketDamage, ALossAtTheJoinOfTwoPiecesIsReported) {
  encode(1, 2);
  const std::vector<Payload> first_piece = packets;
  first_picture = 2;
  encode(1);
  for (const Payload& packet : {first_piece[0], first_piece[1], packets[0], first_piece[0]}) {
    EXPECT_FALSE(decode(packet));
  }
  EXPECT_TRUE(decode(packets[0]));
}

TEST_F(PacketDamage, AnyRunOfLostPacketsIsReported) {
  constexpr int kCount = 8;
  for (const int key_interval : {1, 3}) {
    encode(key_interval, kCount);
    for (int first = 1; first < kCount; ++first) {
      for (int next = first; next < kCount; ++next) {
        for (int time = 0; time < first; ++time) EXPECT_FALSE(decode(packets[time]));
        EXPECT_EQ(decode(packets[next]), next > first) << first << " to " << next;
      }
    }
  }
}

TEST_F(PacketDamage, ARepeatedPacketIsReported) {
  encode(1, 2);
  EXPECT_FALSE(decode(packets[1]));
  EXPECT_TRUE(decode(packets[1]));
  EXPECT_EQ(messages, "a packet is lost: picture 1 comes in place of 2");
}

TEST_F(PacketDamage, SeekingAndSkippingLoseNothing) {
  encode(2, 7);
  EXPECT_FALSE(decode(packets[0]));
  decoder->flush();
  EXPECT_FALSE(decode(packets[4]));
  decoder->set_skipping(SkipPictures::non_key);
  EXPECT_TRUE(decoder->send(packets[5], {}).ok());
  EXPECT_FALSE(decode(packets[6]));
}

TEST_F(PacketDamage, SwappedSlicesAreReportedAndCostOnlyThemselves) {
  encode(1, 3);
  EXPECT_FALSE(decode(assemble({{{1, 0}, {1, 1}, {1, 2}}})));
  EXPECT_TRUE(decode(assemble({{{2, 1}, {2, 0}, {2, 2}}})));
  EXPECT_TRUE(is_exact(2, 2));

  decoder->flush();
  EXPECT_TRUE(decode(assemble({{{0, 0}, {1, 1}, {1, 2}}})));
  EXPECT_EQ(messages, "a picture is damaged in 1 of its 3 slices, first in rows 0 to 15");
  EXPECT_TRUE(is_exact(1, 1) && is_exact(1, 2));
  // With no majority, the picture that is due wins.
  EXPECT_TRUE(decode(assemble({{{0, 0}, {1, 1}, {2, 2}}})));
  EXPECT_TRUE(is_exact(2, 2));
}

TEST_F(PacketDamage, AFewBytesCannotDeclareAHugePicture) {
  encode(1, 1);
  const Payload packet = key_packet({16384, 16384, ChromaFormat::yuv444, 16, 16, true}, {});
  const Status status = decoder->send(packet, {});
  EXPECT_EQ(status.kind(), ErrorKind::invalid_data);
  EXPECT_EQ(status.message(), concat("a packet of ", packet.size(),
                                     " bytes cannot start pictures of 16384x16384: that takes at "
                                     "least 1044480"));
  // Nor is such a picture concealed.
  EXPECT_TRUE(decoder->send(Payload(100), {}).ok() && decoder->receive(decoded).ok());
  EXPECT_EQ(decoded, nullptr);
}

TEST_F(PacketDamage, ALargeFlatPictureIsFilledUpToTheLeastSize) {
  const PictureFormat format{4096, 1536, ChromaFormat::grey};
  pictures = paint(format, 1, [](int, int, int, int) { return 16; });
  encode(1);
  EXPECT_EQ(least_key_packet_size(format), 2048U);
  EXPECT_GE(packets[0].size(), 2048U);
  EXPECT_LT(packets[0].size(), 2064U);
  EXPECT_FALSE(decode(packets[0]));
  EXPECT_TRUE(is_exact(0, 2));
}

}  // namespace
}  // namespace tesela::bounded
