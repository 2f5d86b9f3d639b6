#include "syntax/matrix_coding.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "syntax/field_coder.h"

namespace tesela {
namespace {

using Values = std::vector<uint8_t>;
using enum MatrixMethod;

constexpr int kStart = 8;
constexpr int kFormBits = 5;

Values example() { return {6, 7, 10, 13, 8, 8, 11, 14, 9, 9, 11, 15, 11, 12, 12, 16}; }

BitWriter write(Values values, MatrixSyntax syntax, int start = kStart) {
  BitWriter bits;
  FieldCoder io(bits, "matrix");
  describe_matrix_values(io, values, start, syntax);
  EXPECT_EQ(io.status().message(), "");
  return bits;
}

TEST(MatrixCoding, GivesThePublishedDifferencesAndLengths) {
  const struct {
    MatrixMethod method;
    std::vector<int> differences;
    int golomb_bits;
    int asymmetric_bits;
  } cases[] = {
      {zigzag, {-2, 1, 1, 1, -1, 2, 3, -2, -2, 2, 1, -1, 3, 1, -3, 4}, 68, 56},
      {vertical, {-2, 2, 1, 2, -4, 1, 1, 3, -2, 1, 0, 1, 1, 1, 1, 1}, 60, 46},
      {diagonal, {-2, 2, -1, 2, -1, 2, 1, -2, 2, 2, -1, -1, 3, -2, 3, 1}, 68, 53},
      {max, {-2, 1, 3, 3, 2, 0, 1, 1, 1, 0, 0, 1, 2, 1, 0, 1}, 50, 42},
  };
  for (const auto& [method, differences, golomb_bits, asymmetric_bits] : cases) {
    EXPECT_EQ(matrix_differences(example(), method, kStart), differences);
    EXPECT_EQ(matrix_code_bits(differences, MatrixCode::golomb), golomb_bits);
    EXPECT_EQ(matrix_code_bits(differences, MatrixCode::asymmetric), asymmetric_bits);
    EXPECT_EQ(write(example(), {Codec::tesela, method}).bit_count(), kFormBits + asymmetric_bits);
  }
  EXPECT_EQ(write(example(), {Codec::hevc}).bit_count(), 68);
}

TEST(MatrixCoding, PredictsFromEdgesAndNeighbours) {
  const std::pair<MatrixMethod, std::vector<int>> cases[] = {
      {horizontal_edge, {-2, 1, 3, 3, 2, 0, 3, 3, 1, 0, 2, 4, 2, 1, 0, 4}},
      {vertical_edge, {-2, 2, 1, 2, 1, 1, 1, 3, 3, 1, 0, 1, 3, 1, 1, 1}},
      {min, {-2, 1, 3, 3, 2, 1, 3, 3, 1, 1, 2, 4, 2, 3, 1, 4}},
      {mean, {-2, 1, 3, 3, 2, 0, 2, 2, 1, 0, 1, 2, 2, 2, 0, 2}},
      {median, {-2, 1, 3, 3, 2, 1, 3, 3, 1, 1, 2, 4, 2, 3, 1, 4}},
  };
  for (const auto& [method, differences] : cases) {
    EXPECT_EQ(matrix_differences(example(), method, kStart), differences);
  }
  // In a rising matrix the median is the minimum, so raise the corner.
  Values raised = example();
  raised[0] = 20;
  EXPECT_EQ(matrix_differences(raised, median, kStart)[5], 0);
}

TEST(MatrixCoding, ScansVisitEachCellInTheirOrder) {
  const std::pair<MatrixMethod, std::vector<int>> starts[] = {
      {diagonal, {0, 8, 1, 16, 9, 2, 24, 17, 10, 3, 32}},
      {diagonal_down, {0, 1, 8, 2, 9, 16, 3, 10, 17, 24, 4}},
      {zigzag, {0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25}},
      {horizontal, {0, 1, 2, 3, 4, 5, 6, 7, 8}},
      {vertical, {0, 8, 16, 24, 32, 40, 48, 56, 1}},
      {block_diagonal, {0, 8, 1, 16, 9, 2, 24, 17, 10, 3, 25, 18, 11, 26, 19, 27, 32, 40}},
      {block_horizontal, {0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25, 26, 27, 4, 5}},
      {block_vertical, {0, 8, 16, 24, 1, 9, 17, 25, 2, 10, 18, 26, 3, 11, 19, 27, 32, 40}},
      {rows_8x2, {0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15, 16, 24}},
      {columns_2x8, {0, 1, 8, 9, 16, 17, 24, 25, 32, 33, 40, 41, 48, 49, 56, 57, 2, 3}},
  };
  Values places(64);
  std::iota(places.begin(), places.end(), 0);
  for (const auto& [method, start] : starts) {
    std::vector<int> order = matrix_differences(places, method, 0);
    std::partial_sum(order.begin(), order.end(), order.begin());
    EXPECT_TRUE(std::equal(start.begin(), start.end(), order.begin())) << static_cast<int>(method);
    EXPECT_TRUE(std::ranges::is_permutation(order, places));
  }
}

TEST(MatrixCoding, ReadsTheAsymmetricCodeAsPublished) {
  const std::pair<std::string, int> words[] = {
      {"11", 0},    {"10", 1},     {"010", 2},     {"011", -1},     {"0010", -2},
      {"00110", 3}, {"00111", -3}, {"0001000", 4}, {"0001111", -7}, {"000010011", -9}};
  for (const auto& [word, difference] : words) {
    BitWriter bits;
    bits.write(static_cast<int>(horizontal), 4);
    bits.write(static_cast<int>(MatrixCode::asymmetric), 1);
    for (const char bit : word + std::string(40, '1')) bits.write_flag(bit == '1');
    BitReader reader(bits.bytes());
    FieldCoder io(reader, "matrix");
    Values values(16);
    describe_matrix_values(io, values, 100, {Codec::tesela});
    EXPECT_EQ(io.status().message(), "");
    EXPECT_EQ(values, Values(16, static_cast<uint8_t>(100 + difference))) << word;
  }
}

TEST(MatrixCoding, EveryMethodRoundTripsAndNoneBeatsTheShortest) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 60; ++trial) {
    Values values(trial % 2 == 0 ? 16 : 64);
    const unsigned spread = 1U << trial % 9;
    for (size_t i = 0; i < values.size(); ++i) values[i] = 1 + (i + random() % spread) % 255;
    const int start = static_cast<int>(1 + random() % 255);
    size_t fewest = SIZE_MAX;
    for (int method = 0; method <= static_cast<int>(shortest); ++method) {
      BitWriter bits = write(values, {Codec::tesela, static_cast<MatrixMethod>(method)}, start);
      if (method == static_cast<int>(shortest)) {
        EXPECT_EQ(bits.bit_count(), fewest);
      }
      fewest = std::min(fewest, bits.bit_count());
      bits.write_trailing_bits();
      BitReader reader(bits.bytes());
      FieldCoder io(reader, "matrix");
      Values read(values.size());
      describe_matrix_values(io, read, start, {Codec::tesela});
      ASSERT_EQ(io.status().message(), "");
      ASSERT_EQ(read, values) << method;
    }
  }
}

}  // namespace
}  // namespace tesela
