#include "syntax/scaling_list.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "syntax/field_coder.h"
#include "syntax/scan.h"

namespace tesela {
namespace {

BitWriter write(ScalingList list) {
  BitWriter bits;
  FieldCoder io(bits, "list");
  describe(io, list);
  EXPECT_EQ(io.status().message(), "");
  return bits;
}

TEST(Scan, RunsInTheOrderOfTheStandard) {
  const std::vector<ScanPosition> start{{0, 0}, {0, 1}, {1, 0}, {0, 2}, {1, 1}, {2, 0}};
  EXPECT_TRUE(std::ranges::equal(square_scan(ScanOrder::diagonal, 3).first(6), start));
  EXPECT_EQ(square_scan(ScanOrder::diagonal, 2)[10], (ScanPosition{1, 3}));
  EXPECT_EQ(square_scan(ScanOrder::horizontal, 2)[6], (ScanPosition{2, 1}));
  EXPECT_EQ(square_scan(ScanOrder::vertical, 2)[6], (ScanPosition{1, 2}));
  EXPECT_EQ(square_scan(ScanOrder::vertical, 0).size(), 1);
}

TEST(ScalingList, DefaultsEndAsInTable76) {
  const auto tail = [](int id) {
    std::vector<int> values;
    for (const ScanPosition at : square_scan(ScanOrder::diagonal, 3).last(16)) {
      values.push_back(default_matrix(1, id).values[8 * at.y + at.x]);
    }
    return values;
  };
  EXPECT_EQ(tail(0),
            (std::vector{29, 36, 41, 44, 41, 36, 47, 54, 54, 47, 65, 70, 65, 88, 88, 115}));
  EXPECT_EQ(tail(3), (std::vector{28, 33, 33, 33, 33, 33, 41, 41, 41, 41, 54, 54, 54, 71, 71, 91}));
}

TEST(ScalingList, ExplicitMatrixHasThePublishedDifferences) {
  ScalingList list;
  list.matrices[0][0].values = {6, 7, 10, 13, 8, 8, 11, 14, 9, 9, 11, 15, 11, 12, 12, 16};
  const BitWriter bits = write(list);
  BitReader reader(bits.bytes());
  EXPECT_TRUE(reader.read_flag());
  for (const int difference : {-2, 2, -1, 2, -1, 2, 1, -2, 2, 2, -1, -1, 3, -2, 3, 1}) {
    EXPECT_EQ(reader.read_se(), difference);
  }
  EXPECT_EQ(reader.bit_position(), 1 + 68);
}

TEST(ScalingList, EachMatrixTakesItsCheapestForm) {
  ScalingList list;
  EXPECT_EQ(write(list).bit_count(), 20 * 2);
  list.matrices[3][0].dc = 9;
  const size_t one_explicit = write(list).bit_count();
  list.matrices[3][3] = list.matrices[3][0];
  EXPECT_EQ(write(list).bit_count(), one_explicit + 2);
  list.matrices[3][3].dc = 10;
  EXPECT_GT(write(list).bit_count(), one_explicit + 64);
}

TEST(ScalingList, ZeroIsRefused) {
  BitWriter bits;
  bits.write_flag(true);
  bits.write_se(-8);
  bits.write_trailing_bits();
  BitReader reader(bits.bytes());
  FieldCoder io(reader, "list");
  ScalingList list;
  describe(io, list);
  EXPECT_EQ(io.status().message(), "list: a scaling list value is 0, outside 1 to 255");
}

TEST(ScalingFactors, RepeatValuesAndPlaceTheDc) {
  ScalingList list;
  list.matrices[0][1].values[4 * 2 + 3] = 99;
  list.matrices[2][4].values[8 * 1 + 2] = 77;
  list.matrices[2][4].dc = 5;
  list.matrices[3][0].dc = 6;
  const ScalingFactors factors(list);
  EXPECT_EQ(factors.get(2, true, 1)[4 * 2 + 3], 99);
  EXPECT_EQ(factors.get(3, false, 0)[63], 91);
  EXPECT_EQ(factors.get(5, true, 0)[0], 6);
  // Chroma of size 32 follows size 16.
  for (const int log2_size : {4, 5}) {
    const uint8_t* matrix = factors.get(log2_size, false, 1);
    const int size = 1 << log2_size;
    const int cell = size / 8;
    EXPECT_EQ(reinterpret_cast<uintptr_t>(matrix) % 64, 0);
    EXPECT_EQ(matrix[0], 5);
    EXPECT_EQ(matrix[1], 16);
    EXPECT_EQ(matrix[cell * size + 2 * cell], 77);
    EXPECT_EQ(std::count(matrix, matrix + (1 << (2 * log2_size)), 77), cell * cell);
  }
}

}  // namespace
}  // namespace tesela
