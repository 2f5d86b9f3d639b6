#pragma once

#include <array>
#include <cstdint>

#include "base/arithmetic.h"

namespace tesela {

/// 64 * sqrt(2) * cos(angle * pi / 64), as H.265 rounds it. Angle 0 serves the flat basis function.
constexpr int scaled_cosine(int angle) {
  constexpr int8_t kQuarterWave[33] = {64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80,
                                       78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46,
                                       43, 38, 36, 31, 25, 22, 18, 13, 9,  4,  0};
  angle &= 127;
  if (angle > 64) angle = 128 - angle;
  return angle > 32 ? -kQuarterWave[64 - angle] : kQuarterWave[angle];
}

/// The one-dimensional transforms of H.265 8.6.4.2.
template <int kPoints>
struct Dct {
  static constexpr int kSize = kPoints;
  static constexpr int weight(int frequency, int position) {
    return scaled_cosine((2 * position + 1) * frequency * (32 / kSize));
  }
};

struct Dst {
  static constexpr int kSize = 4;
  static constexpr int kMatrix[4][4] = {
      {29, 55, 74, 84}, {74, 74, 0, -74}, {84, -29, -74, 55}, {55, -84, 74, -29}};
  static constexpr int weight(int frequency, int position) { return kMatrix[frequency][position]; }
};

/// Indexed by frequency, then position.
template <typename Basis>
inline constexpr auto kMatrix = [] {
  std::array<std::array<int16_t, Basis::kSize>, Basis::kSize> matrix{};
  for (int frequency = 0; frequency < Basis::kSize; ++frequency) {
    for (int position = 0; position < Basis::kSize; ++position) {
      matrix[frequency][position] = static_cast<int16_t>(Basis::weight(frequency, position));
    }
  }
  return matrix;
}();

/// Both directions transform columns first, then rows. These are the shifts after each pass.
/// The forward one leaves a bit spare between them, so that two values can be added in 16 bits.
constexpr int forward_column_shift(int height, int bit_depth) {
  return floor_log2(height) + bit_depth - 8;
}
constexpr int forward_row_shift(int width) { return floor_log2(width) + 5; }
inline constexpr int kInverseColumnShift = 7;
constexpr int inverse_row_shift(int bit_depth) { return 20 - bit_depth; }

constexpr int round_shift(int value, int shift) { return (value + (1 << (shift - 1))) >> shift; }

}  // namespace tesela
