#include "encoder/search/level_chooser.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "bitstream/cabac_encoder.h"

namespace tesela {
namespace {

constexpr int kQp = 28;  // A step of 16.
constexpr float kErrorPrice = 1 / (0.09F * 16 * 16);

class LevelChooserTest : public testing::Test {
 protected:
  LevelChooserTest() { chooser.learn(contexts); }

  /// Coefficients that shrink towards high frequencies.
  LevelRequest random_request(int log2_size, bool hides_signs) {
    const int size = 1 << log2_size;
    const int spread = 4 + static_cast<int>(random() % 80);
    for (int index = 0; index < size * size; ++index) {
      const int value = static_cast<int>(random() % 201 + random() % 201) - 200;
      coefficients[index] =
          static_cast<int16_t>(value * spread * 4 / size / (1 + index % size + index / size));
    }
    const auto scan = static_cast<ScanOrder>(log2_size < 4 ? random() % 3 : 0);
    return {coefficients, {log2_size, false, scan, hides_signs}, kQp, 8, kErrorPrice, 0, nullptr,
            nullptr};
  }

  /// The bits that the writer counts, plus the change in error, from the definitions.
  double true_cost(const LevelRequest& request, const std::vector<LevelGroup>& groups) {
    if (groups.empty()) return 0;
    BitCounter counter;
    ResidualWriter(counter, contexts, request.shape).write(groups);
    const int log2_size = request.shape.log2_size;
    double cost = counter.bits();
    for (const LevelGroup& group : groups) {
      const ScanPosition origin = square_scan(request.shape.scan, log2_size - 2)[group.index];
      for (int index = 0; index < 16; ++index) {
        const ScanPosition inner = square_scan(request.shape.scan, 2)[index];
        const double value = std::ldexp(
            coefficients[((4 * origin.y + inner.y) << log2_size) + 4 * origin.x + inner.x],
            log2_size - 7);
        cost += kErrorPrice * (std::pow(value - 16 * group.levels[index], 2) - value * value);
      }
    }
    return cost;
  }

  alignas(64) int16_t coefficients[32 * 32] = {};
  std::mt19937 random{1};
  Contexts contexts{1, kQp};
  QuantKernels kernels{best_instruction_set()};
  LevelChooser chooser{kernels};
};

TEST_F(LevelChooserTest, OptimisingBeatsRoundingAndKnowsItsCost) {
  double optimised = 0;
  double claimed = 0;
  double rounded = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const LevelRequest request = random_request(2 + trial % 4, false);
    std::vector<LevelGroup> groups;
    claimed += std::min(0.0F, chooser.optimise(request, groups));
    optimised += std::min(0.0, true_cost(request, groups));
    groups.clear();
    const double cost = chooser.round(request, true, groups);
    ASSERT_NEAR(cost, true_cost(request, groups), 0.1);
    rounded += std::min(0.0, cost);
  }
  EXPECT_LT(optimised, rounded);
  EXPECT_NEAR(claimed / optimised, 1, 0.02);
}

TEST_F(LevelChooserTest, ParityGivesEachHiddenSign) {
  int hidden = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const LevelRequest request = random_request(2 + trial % 4, true);
    std::vector<LevelGroup> groups;
    chooser.optimise(request, groups);
    chooser.round(request, false, groups);
    for (const LevelGroup& group : groups) {
      if (!can_hide_sign(group.significant)) continue;
      int sum = 0;
      for (const int level : group.levels) sum += std::abs(level);
      ASSERT_EQ(sum % 2 == 1, group.levels[std::countr_zero(group.significant)] < 0);
      ++hidden;
    }
  }
  EXPECT_GT(hidden, 100);
}

}  // namespace
}  // namespace tesela
