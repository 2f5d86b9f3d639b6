#include "bitstream/nal.h"

#include <gtest/gtest.h>

#include <random>

namespace tesela {
namespace {

using Bytes = std::vector<uint8_t>;

Bytes copy(std::span<const uint8_t> data) { return {data.begin(), data.end()}; }

TEST(Nal, WritesHeaderAndEscapes) {
  Bytes stream;
  append_nal_unit(stream, {NalType::sps, 0, 0}, Bytes{0, 0, 0, 0, 1, 0, 0, 4, 0, 0});
  EXPECT_EQ(stream, (Bytes{0, 0, 0, 1, 0x42, 0x01, 0, 0, 3, 0, 0, 3, 1, 0, 0, 4, 0, 0, 3}));
}

TEST(Nal, SubstreamsAreFoundAgainThroughTheirEscapedSizes) {
  std::mt19937 random(2);
  Rbsp rbsp;
  std::vector<NalBytes> units;
  for (int round = 0; round < 300; ++round) {
    std::vector<Bytes> substreams(4);
    Bytes payload;
    for (Bytes& substream : substreams) {
      substream.resize(random() % 20);
      for (uint8_t& byte : substream) byte = random() % 2 == 0 ? 0 : random() % 5;
      substream.push_back(1 + random() % 4);
      payload.insert(payload.end(), substream.begin(), substream.end());
    }
    const NalHeader header{NalType::rasl_r, round % 64, round % 7};
    Bytes stream;
    append_nal_unit(stream, header, payload);

    ASSERT_TRUE(split_nal_units(stream, 0, units).ok());
    ASSERT_EQ(units.size(), 1);
    NalHeader read;
    ASSERT_TRUE(read_nal_header(units[0], read).ok());
    EXPECT_EQ(read, header);
    rbsp.assign(units[0]);
    ASSERT_EQ(copy(rbsp.bytes()), payload);
    size_t size = kNalHeaderSize;
    for (const Bytes& substream : substreams) size += escaped_size(substream);
    EXPECT_EQ(units[0].size(), size);
  }
}

TEST(Nal, SplitsAnnexBWithEitherStartCodeAndPadding) {
  const Bytes stream{9, 0, 0, 1, 0x40, 1, 7, 0, 0, 0, 0, 1, 0, 0, 1, 0x48, 1, 0};
  std::vector<NalBytes> units;
  ASSERT_TRUE(split_nal_units(stream, 0, units).ok());
  ASSERT_EQ(units.size(), 2);
  EXPECT_EQ(copy(units[0]), (Bytes{0x40, 1, 7}));
  EXPECT_EQ(copy(units[1]), (Bytes{0x48, 1}));
  EXPECT_FALSE(split_nal_units(Bytes{1, 2, 3, 4}, 0, units).ok());
}

TEST(Nal, KeepsTheUnitsBeforeAWrongLength) {
  std::vector<NalBytes> units;
  EXPECT_TRUE(split_nal_units(Bytes{0, 2, 0x48, 1, 0}, 2, units).ok());
  const Bytes packet{0, 2, 0x48, 1, 0, 9, 2, 1};
  EXPECT_EQ(split_nal_units(packet, 2, units).message(), "a NAL unit claims 9 bytes, but 2 remain");
  ASSERT_EQ(units.size(), 1);
  EXPECT_EQ(copy(units[0]), (Bytes{0x48, 1}));
}

TEST(Nal, ReadsHvccAndRefusesEveryTruncation) {
  Bytes record(21, 1);
  for (const int byte : {0xFD, 1, 0xA1, 0, 2, 0, 2, 0x42, 1, 0, 3, 0x42, 1, 5}) {
    record.push_back(byte);
  }
  std::vector<NalBytes> units;
  int length_size = 0;
  ASSERT_TRUE(split_container_header(record, length_size, units).ok());
  EXPECT_EQ(length_size, 2);
  ASSERT_EQ(units.size(), 2);
  EXPECT_EQ(copy(units[1]), (Bytes{0x42, 1, 5}));
  for (size_t size = 1; size < record.size(); ++size) {
    EXPECT_FALSE(split_container_header(std::span(record).first(size), length_size, units).ok());
  }
  ASSERT_TRUE(split_container_header(Bytes{0, 0, 0, 1, 0x42, 1}, length_size, units).ok());
  EXPECT_EQ(length_size, 0);
}

TEST(Nal, RefusesTooManyUnits) {
  const std::pair<int, Bytes> framings[] = {{0, {0, 0, 1, 0x48}}, {1, {1, 0x48}}};
  for (const auto& [length_size, unit] : framings) {
    Bytes packet;
    for (size_t i = 0; i < kMaxUnitsInPacket; ++i)
      packet.insert(packet.end(), unit.begin(), unit.end());
    std::vector<NalBytes> units;
    EXPECT_TRUE(split_nal_units(packet, length_size, units).ok());
    packet.insert(packet.end(), unit.begin(), unit.end());
    EXPECT_EQ(split_nal_units(packet, length_size, units).kind(), ErrorKind::unsupported);
    EXPECT_EQ(units.size(), kMaxUnitsInPacket);
  }
}

TEST(Nal, RefusesBrokenHeaders) {
  NalHeader header;
  for (const Bytes& unit : {Bytes{0x40}, Bytes{0xC0, 1}, Bytes{0x40, 0}}) {
    EXPECT_EQ(read_nal_header(unit, header).kind(), ErrorKind::invalid_data);
  }
}

}  // namespace
}  // namespace tesela
