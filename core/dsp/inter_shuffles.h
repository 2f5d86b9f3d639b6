#pragma once

#include <array>
#include <cstdint>

// Byte indices with which the horizontal filters bring together the samples of each output.
namespace tesela {

/// For eight outputs of 8-bit samples, by pair of taps.
alignas(16) inline constexpr uint8_t kBytePairs[4][16] = {
    {0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8},
    {2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10},
    {4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12},
    {6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14}};

/// For four outputs in each of two rows of eight 8-bit samples.
alignas(16) inline constexpr uint8_t kTwoRowBytePairs[2][16] = {
    {0, 1, 1, 2, 2, 3, 3, 4, 8, 9, 9, 10, 10, 11, 11, 12},
    {2, 3, 3, 4, 4, 5, 5, 6, 10, 11, 11, 12, 12, 13, 13, 14}};

/// For four outputs of 16-bit samples.
alignas(16) inline constexpr uint8_t kWordPairs[2][16] = {
    {0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9},
    {4, 5, 6, 7, 6, 7, 8, 9, 8, 9, 10, 11, 10, 11, 12, 13}};

/// For rows of 2 * kWidth 8-bit samples. In table `quad`, each 16-byte block has four samples for
/// each of the first four of its eight outputs, from 4 * quad samples further right.
template <int kWidth>
alignas(64) inline constexpr auto kByteQuads = [] {
  std::array<std::array<uint8_t, 64>, 3> tables{};
  for (int quad = 0; quad < 3; ++quad) {
    for (int i = 0; i < 64; ++i) {
      const int output = i / 16 * 8 + i % 16 / 4;
      tables[quad][i] = output / kWidth * 2 * kWidth + output % kWidth + 4 * quad + i % 4;
    }
  }
  return tables;
}();

}  // namespace tesela
