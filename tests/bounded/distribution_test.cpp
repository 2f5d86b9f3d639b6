#include "bounded/distribution.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace tesela::bounded {
namespace {

std::vector<uint8_t> padded(std::vector<uint8_t> bytes) {
  bytes.resize(bytes.size() + AnsDecoder::kPadding);
  return bytes;
}

TEST(Ans, ComesWithinItsStatesOfTheEntropy) {
  std::mt19937 random(1);
  std::vector<Interval> intervals;
  AnsEncoder encoder;
  double bits = 0;
  for (int index = 0; index < 50000; ++index) {
    const uint32_t size = 1 + random() % (kCertain >> random() % 16);
    intervals.push_back({static_cast<uint32_t>(random() % (kCertain - size + 1)), size});
    encoder.code(index % kLanes, intervals.back());
    bits += kProbabilityBits - std::log2(size);
  }
  std::vector<uint8_t> bytes;
  encoder.finish(bytes);
  EXPECT_LE(bytes.size(), bits / 8 + kLanes * kStateBytes);

  const std::vector<uint8_t> input = padded(bytes);
  AnsDecoder decoder({input.data(), bytes.size()});
  for (int index = 0; const Interval interval : intervals) {
    ASSERT_LT(decoder.slot(index % kLanes) - interval.start, interval.size);
    decoder.code(index++ % kLanes, interval);
  }
  EXPECT_TRUE(decoder.finished());
}

/// The probability that a distribution gives an error, as a fresh copy of it codes it.
double probability(const Distribution& original, Room room, int error) {
  Distribution distribution = original;
  AnsCounter counter;
  code_clipped_error(counter, distribution, 0, room, error);
  return std::exp2(-counter.bits);
}

TEST(Distribution, IsCutOffOrPiledAtABound) {
  const Distribution& wide = Distributions::trained().all[Distributions::index_of(22, 0)];
  const double zero = double{1} * wide.interval(kZeroSymbol).size / kCertain;
  const double below = double{1} * wide.interval(kZeroSymbol).start / kCertain;
  // The counter's logarithm is within 6%.
  EXPECT_NEAR(probability(wide, {9999, 0, false, false}, 0) * (below + zero) / zero, 1, 0.07);
  EXPECT_NEAR(probability(wide, {9999, 0, false, true}, 0) / (1 - below), 1, 0.07);
  EXPECT_EQ(probability(wide, {0, 0, true, true}, 0), 1);
}

TEST(Distribution, CodesEachErrorInAnyRoom) {
  struct Case {
    int level;
    Room room;
    int error;
  };
  std::mt19937 random(1);
  const auto any_size = [&] { return static_cast<int>(random() % (1U << random() % 17)); };
  std::vector<Case> cases;
  for (int index = 0; index < 30000; ++index) {
    const Room room{any_size(), any_size(), random() % 2 == 0, random() % 2 == 0};
    const int error = random() % 2 == 0 ? any_size() : -any_size();
    cases.push_back({static_cast<int>(random() % (level_of(kLargestScale) + 1)), room,
                     clip(error, -room.down, room.up)});
  }
  const auto code_all = [&](auto coder) {
    Distributions distributions = Distributions::trained();
    for (const auto& [level, room, error] : cases) {
      ASSERT_EQ(code_clipped_error(coder, distributions.all[Distributions::index_of(level, 0)],
                                   Distributions::shift_of(level), room, coder.kReads ? 0 : error),
                error);
    }
  };
  AnsEncoder encoder;
  code_all(AnsWriter{encoder, 0});
  std::vector<uint8_t> bytes;
  encoder.finish(bytes);
  const std::vector<uint8_t> input = padded(bytes);
  AnsDecoder decoder({input.data(), bytes.size()});
  code_all(AnsReader{decoder, 0});
  EXPECT_TRUE(decoder.finished());
}

}  // namespace
}  // namespace tesela::bounded
