#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "bitstream/bit_reader.h"
#include "bitstream/bit_writer.h"

namespace tesela {
namespace {

TEST(Bits, ExpGolombCodesAreThoseOfTheStandard) {
  BitWriter writer;
  for (const int value : {0, 1, -1, 2, -2}) writer.write_se(value);
  writer.write_trailing_bits();
  // 1 010 011 00100 00101, then 1 and zeros.
  EXPECT_EQ(std::vector(writer.bytes().begin(), writer.bytes().end()),
            (std::vector<uint8_t>{0b10100110, 0b01000010, 0b11000000}));
  EXPECT_EQ(ue_bits(signed_code(-2)), 5);
  EXPECT_EQ(ue_bits(UINT32_MAX - 1), 63);
}

TEST(Bits, ValuesOfEveryLengthComeBack) {
  std::mt19937 random(1);
  std::vector<uint32_t> values;
  BitWriter writer;
  for (int i = 0; i < 990; ++i) {
    const uint32_t value = values.emplace_back(uint64_t{random()} >> (32 - i % 33));
    writer.write(value, i % 33);
    writer.write_ue(value);
    writer.write_se(-static_cast<int32_t>(value / 2));
  }
  writer.write_trailing_bits();
  BitReader reader(writer.bytes());
  for (int i = 0; i < 990; ++i) {
    ASSERT_EQ(reader.read(i % 33), values[i]);
    ASSERT_EQ(reader.read_ue(), values[i]);
    ASSERT_EQ(reader.read_se(), -static_cast<int32_t>(values[i] / 2));
  }
  EXPECT_FALSE(reader.overrun());
}

TEST(Bits, ReadingPastTheEndGivesZerosAndIsRemembered) {
  const std::vector<uint8_t> data{0xFF};
  BitReader reader(data);
  EXPECT_EQ(reader.read(8), 0xFF);
  EXPECT_FALSE(reader.overrun());
  EXPECT_EQ(reader.read(32), 0);
  EXPECT_EQ(reader.read_ue(), BitReader::kInvalidCode);
  EXPECT_TRUE(reader.overrun());
  EXPECT_TRUE(reader.remaining_bytes().empty());
}

}  // namespace
}  // namespace tesela
