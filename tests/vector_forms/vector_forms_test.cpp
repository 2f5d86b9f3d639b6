#include <gtest/gtest.h>

#include <map>
#include <random>
#include <vector>

#include "bitstream/cabac_encoder.h"
#include "vector_forms/vector_block.h"

namespace tesela::vector_forms {
namespace {

constexpr Reach kFar{1000, 1000};

uint32_t count(Norm norm, int radius, std::vector<Reach> reaches) {
  return Shell(norm, radius, reaches).count();
}

TEST(Shell, HasThePublishedCounts) {
  EXPECT_EQ(count(Norm::max, 2, {{2, 0}, {2, 2}}), 9U);
  EXPECT_EQ(count(Norm::max, 4, {{4, 2}, {4, 4}}), 21U);
  EXPECT_EQ(count(Norm::max, 4, {{4, 2}, {3, 3}}), 7U);
  EXPECT_EQ(count(Norm::sum, 4, {{4, 1}, {4, 3}}), 10U);
  EXPECT_EQ(count(Norm::sum, 4, {{4, 1}, {4, 1}}), 7U);
  EXPECT_EQ(count(Norm::max, 2, {kFar, kFar}), 16U);
  EXPECT_EQ(count(Norm::max, 4, {kFar, kFar}), 32U);
  EXPECT_EQ(count(Norm::sum, 4, {kFar, kFar}), 16U);
}

TEST(Shell, CountsTheLargestShell) {
  EXPECT_EQ(count(Norm::max, 255, {kFar, kFar, kFar, kFar}),
            511ULL * 511 * 511 * 511 - 509ULL * 509 * 509 * 509);
}

/// Every point in bounds, in lexicographic order.
std::vector<Shell::Point> all_points(const std::vector<Reach>& reaches) {
  std::vector<Shell::Point> points(1);
  for (size_t axis = 0; axis < reaches.size(); ++axis) {
    std::vector<Shell::Point> longer;
    for (Shell::Point point : points) {
      for (point[axis] = -reaches[axis].down; point[axis] <= reaches[axis].up; ++point[axis]) {
        longer.push_back(point);
      }
    }
    points = longer;
  }
  return points;
}

TEST(Shell, NumbersPointsAsBruteForceDoes) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 120; ++trial) {
    const Norm norm = trial % 2 == 0 ? Norm::max : Norm::sum;
    std::vector<Reach> reaches(2 + trial % 3);
    for (Reach& reach : reaches) reach = {int(random() % 5), int(random() % 5)};
    std::map<int, std::vector<Shell::Point>> by_radius;
    for (const auto& point : all_points(reaches)) {
      by_radius[Shell::radius_of(norm, point)].push_back(point);
    }
    for (int radius = 0; radius <= 17; ++radius) {
      const Shell shell(norm, radius, reaches);
      const auto& points = by_radius[radius];
      ASSERT_EQ(shell.count(), points.size());
      for (uint32_t index = 0; index < points.size(); ++index) {
        ASSERT_EQ(shell.index_of(points[index]), index);
        ASSERT_EQ(shell.point_at(index), points[index]);
      }
    }
  }
}

TEST(Codebook, FindsClustersAndGivesTheLargestTheShortestCode) {
  std::vector<ErrorPair> training(20, {40, -8});
  training.insert(training.end(), 5, {-30, 12});
  training.insert(training.end(), 2, {0, 0});
  const Codebook book = Codebook::design(training);
  ASSERT_EQ(book.size, 3);
  EXPECT_EQ(book.slots[0].error, (ErrorPair{40, -8}));
  EXPECT_EQ(book.slots[0].population, 20);
  EXPECT_EQ(book.slots[0].code_length, 1);
  EXPECT_EQ(book.slots[1].error, (ErrorPair{-30, 12}));
  EXPECT_EQ(book.slots[1].code_length, 2);
}

TEST(Codebook, StaysInBoundsWithACompleteCode) {
  CodebookCache cache;
  for (int key = 0; key < 625; ++key) {
    const Reach first{key % 5 * 3 / 2, key / 5 % 5 * 3 / 2};
    const Reach second{key / 25 % 5 * 3 / 2, key / 125 * 3 / 2};
    int kraft_sum = 0;
    for (const auto& entry : cache.within(first, second).entries()) {
      ASSERT_LE(entry.code_length, 16);
      kraft_sum += 1 << (16 - entry.code_length);
      ASSERT_TRUE(first.up > 0 || entry.error[0] <= 0);
      ASSERT_TRUE(second.down > 0 || entry.error[1] >= 0);
    }
    ASSERT_EQ(kraft_sum, 1 << 16);
  }
  EXPECT_EQ(&cache.within(kFar, {5, 9}), &cache.within({7, 5}, kFar));
}

class VectorForms : public testing::TestWithParam<VectorForm> {
 protected:
  using Samples = std::array<uint8_t, 16 * 8>;

  /// Noise around `level`, which `prediction` misses.
  void make_block(int level, int step) {
    prediction.fill(static_cast<uint8_t>(level));
    for (uint8_t& sample : source) sample = clip(level + int(random() % 41) - 20, 16, 235);
    block = {{prediction.data(), 16}, 16, 8, 16, 235, step};
  }

  /// Through CABAC into `decoded`. Returns the bytes.
  size_t round_trip(float lambda) {
    const VectorCode code =
        choose_vectors<uint8_t>(GetParam(), block, {source.data(), 16}, lambda, codebooks);
    std::vector<uint8_t> bytes;
    CabacEncoder encoder(bytes);
    VectorContexts contexts;
    write_vectors(encoder, contexts, code);
    encoder.terminate(true);
    const size_t size = bytes.size();
    Samples expected;
    EXPECT_TRUE(reconstruct_vectors(code, block, {expected.data(), 16}, codebooks));
    EXPECT_TRUE(decode(bytes));
    EXPECT_EQ(decoded, expected);
    return size;
  }

  bool decode(std::vector<uint8_t> bytes) {
    const size_t size = bytes.size();
    bytes.resize(size + CabacDecoder::kPadding);
    CabacDecoder decoder;
    decoder.start({bytes.data(), size});
    VectorContexts contexts;
    VectorCode code;
    const bool legal = read_vectors(decoder, contexts, 16, 8, code);
    return reconstruct_vectors(code, block, {decoded.data(), 16}, codebooks) && legal;
  }

  int error_of(const Samples& samples) const {
    int sum = 0;
    for (size_t i = 0; i < samples.size(); ++i) {
      sum += (samples[i] - source[i]) * (samples[i] - source[i]);
    }
    return sum;
  }

  std::mt19937 random{1};
  Samples source, prediction, decoded;
  VectorBlock<uint8_t> block;
  CodebookCache codebooks;
};

TEST_P(VectorForms, RemoveMostOfTheError) {
  for (const int level : {16, 20, 128, 230, 235}) {
    make_block(level, 8);
    round_trip(4);
    EXPECT_LT(error_of(decoded), error_of(prediction) / 4) << level;
  }
}

TEST_P(VectorForms, CostLessAtABound) {
  make_block(235, 8);
  const auto cost = [&] {
    const size_t bits = 8 * round_trip(16);
    return 16 * bits + error_of(decoded);
  };
  const size_t bounded = cost();
  for (uint8_t& sample : source) sample -= 100;
  prediction.fill(135);
  EXPECT_LT(bounded, cost());
}

TEST_P(VectorForms, KeepDamageInBounds) {
  make_block(230, 8);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<uint8_t> bytes(60);
    for (uint8_t& byte : bytes) byte = random();
    decode(bytes);
    for (const int sample : decoded) ASSERT_EQ(sample, clip(sample, 16, 235));
  }
}

INSTANTIATE_TEST_SUITE_P(All, VectorForms,
                         testing::Values(VectorForm::shell_max, VectorForm::shell_sum,
                                         VectorForm::trained));

}  // namespace
}  // namespace tesela::vector_forms
