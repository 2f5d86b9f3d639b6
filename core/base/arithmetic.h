#pragma once

#include <bit>
#include <cstdint>

namespace tesela {

constexpr int divide_up(int value, int divisor) { return (value + divisor - 1) / divisor; }

constexpr int align_up(int value, int step) { return divide_up(value, step) * step; }

/// `value` must be positive.
constexpr int floor_log2(unsigned value) { return 31 - std::countl_zero(value); }

constexpr int ceil_log2(unsigned value) { return value <= 1 ? 0 : floor_log2(value - 1) + 1; }

constexpr int clip(int value, int low, int high) {
  const int raised = value < low ? low : value;
  return raised > high ? high : raised;
}

constexpr int clip_sample(int value, int bit_depth) { return clip(value, 0, (1 << bit_depth) - 1); }

constexpr int16_t clip_int16(int value) {
  return static_cast<int16_t>(clip(value, INT16_MIN, INT16_MAX));
}

}  // namespace tesela
