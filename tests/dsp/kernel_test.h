#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "base/arithmetic.h"
#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// A fixture whose parameter is an instruction set.
class KernelTest : public testing::TestWithParam<InstructionSet> {
 protected:
  /// From `low` to `high`, both included.
  int random_int(int low, int high) { return low + static_cast<int>(random() % (high - low + 1)); }

  std::mt19937 random{1};
};

/// Runs the tests of a KernelTest fixture on each supported instruction set.
#define TESELA_TEST_ON_EACH_SET(fixture)                                                   \
  INSTANTIATE_TEST_SUITE_P(Sets, fixture, testing::ValuesIn(supported_instruction_sets()), \
                           [](const auto& set) { return std::string(name_of(set.param)); })

/// `extreme` samples are all either zero or the maximum.
enum class Pattern { random, extreme };

/// Samples with rows aligned to 64 bytes and a margin on all sides. Comparing two whole planes
/// shows writes outside a block.
template <typename Sample>
class TestPlane {
 public:
  static constexpr int kMarginColumns = 64;
  static constexpr int kMarginRows = 8;

  TestPlane(int width, int height, Sample value = 0)
      : stride_(align_up(width, 64) + 2 * kMarginColumns),
        lines_((height + 2 * kMarginRows) * stride_ / kLineSamples, filled_line(value)) {}

  /// Fills the margin too.
  void fill(std::mt19937& random, int bit_depth, Pattern pattern = Pattern::random) {
    const unsigned maximum = (1U << bit_depth) - 1;
    for (Line& line : lines_) {
      for (Sample& sample : line.samples) {
        const unsigned bits = random();
        sample =
            static_cast<Sample>(pattern == Pattern::random ? bits & maximum : (bits & 1) * maximum);
      }
    }
  }

  Plane<Sample> view() { return {lines_.front().samples + origin(), stride_}; }
  Plane<const Sample> view() const { return {lines_.front().samples + origin(), stride_}; }

  /// Names the first sample that differs, margins included.
  testing::AssertionResult matches(const TestPlane& expected) const {
    const Sample* ours = lines_.front().samples;
    const Sample* theirs = expected.lines_.front().samples;
    const Sample* end = ours + lines_.size() * kLineSamples;
    if (std::equal(ours, end, theirs)) return testing::AssertionSuccess();
    const ptrdiff_t index = std::mismatch(ours, end, theirs).first - ours;
    return testing::AssertionFailure()
           << "(" << index % stride_ - kMarginColumns << ", " << index / stride_ - kMarginRows
           << ") is " << +ours[index] << ", not " << +theirs[index];
  }

 private:
  static constexpr int kLineSamples = 64 / sizeof(Sample);
  struct alignas(64) Line {
    Sample samples[kLineSamples];
  };

  static Line filled_line(Sample value) {
    Line line;
    std::fill_n(line.samples, kLineSamples, value);
    return line;
  }
  ptrdiff_t origin() const { return kMarginRows * stride_ + kMarginColumns; }

  ptrdiff_t stride_;
  std::vector<Line> lines_;
};

}  // namespace tesela
