#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "dsp/intra_angles.h"

// Tables of the vector kernels of angular prediction, derived at compile time.
namespace tesela {

inline constexpr auto kIntraAngles = [] {
  std::array<int8_t, kIntraModes> angles{};
  for (int mode = kFirstAngularMode; mode < kIntraModes; ++mode) {
    angles[mode] = static_cast<int8_t>(intra_angle(mode));
  }
  return angles;
}();

/// The 16-bit factor that blends two samples at `fraction` 32nds: both weights for 8-bit samples,
/// and a Q15 multiplier of their difference for wider ones.
template <typename Pixel>
constexpr int16_t blend_factor(int fraction) {
  return static_cast<int16_t>(sizeof(Pixel) == 1 ? (32 - fraction) | fraction << 8
                                                 : fraction << 10);
}

/// Each factor twice, since processors broadcast 32 bits straight from memory.
template <typename Pixel>
inline constexpr auto kBlendFactors = [] {
  std::array<int32_t, 32> factors{};
  for (int fraction = 0; fraction < 32; ++fraction) {
    factors[fraction] = blend_factor<Pixel>(fraction) * 0x10001;
  }
  return factors;
}();

/// For the modes with negative angles, from 11 on: `reference_position` of indices -1, -2 and so
/// on.
inline constexpr auto kProjections = [] {
  std::array<std::array<int8_t, 32>, kVerticalMode - kHorizontalMode - 1> positions{};
  for (int mode = kHorizontalMode + 1; mode < kVerticalMode; ++mode) {
    for (int i = 0; i < -first_reference_index(mode, 32); ++i) {
      positions[mode - kHorizontalMode - 1][i] =
          static_cast<int8_t>(reference_position(mode, -1 - i));
    }
  }
  return positions;
}();

/// `kProjections` as byte shuffles of the `kSize` samples of the other side, which stay on that
/// side.
template <int kSize, typename Pixel>
inline constexpr auto kProjectionShuffles = [] {
  constexpr int kBytes = sizeof(Pixel);
  std::array<std::array<uint8_t, kSize * sizeof(Pixel)>, kProjections.size()> shuffles{};
  for (int mode = kHorizontalMode + 1; mode < kVerticalMode; ++mode) {
    const bool vertical = mode >= kFirstVerticalMode;
    const int start = vertical ? -kSize : 1;
    for (int i = -1; i >= first_reference_index(mode, kSize); --i) {
      const int to = (vertical ? i : -i) - start;
      const int from = reference_position(mode, i) - start;
      for (int byte = 0; byte < kBytes; ++byte) {
        shuffles[mode - kHorizontalMode - 1][to * kBytes + byte] = from * kBytes + byte;
      }
    }
  }
  return shuffles;
}();

/// A mode uses at most 2 * kSize samples of the edge. Where they fit in a vector, a shuffle of
/// that window yields the two neighbours of every output, whatever the direction.
template <int kSize, typename Pixel>
struct AngularShuffle {
  static constexpr int kOutputs = kSize * kSize;

  constexpr AngularShuffle() = default;

  constexpr explicit AngularShuffle(int mode) {
    std::array<std::array<int, 2>, kOutputs> neighbours{};
    std::array<bool, 4 * kSize + 2> used_storage{};
    bool* used = used_storage.data() + 2 * kSize;
    for (int i = 0; i < kOutputs; ++i) {
      const bool vertical = mode >= kFirstVerticalMode;
      const int shift = ((vertical ? i / kSize : i % kSize) + 1) * intra_angle(mode);
      const int index = (vertical ? i % kSize : i / kSize) + (shift >> 5) + 1;
      const int fraction = shift & 31;
      neighbours[i] = {reference_position(mode, index),
                       reference_position(mode, fraction == 0 ? index : index + 1)};
      used[neighbours[i][0]] = used[neighbours[i][1]] = true;
      factors[i] = blend_factor<Pixel>(fraction);
    }
    start = -2 * kSize;
    while (!used[start]) ++start;
    while (gap < 2 * kSize && used[start + gap]) ++gap;

    for (int i = 0; i < kOutputs; ++i) {
      const int first = window_index(neighbours[i][0]);
      const int second = window_index(neighbours[i][1]);
      if constexpr (sizeof(Pixel) == 1) {
        indices[0][i] = static_cast<int16_t>(first | second << 8);
      } else {
        indices[0][i] = static_cast<int16_t>(first * 0x202 + 0x100);
        indices[1][i] = static_cast<int16_t>(second * 0x202 + 0x100);
      }
    }
  }

  constexpr int window_index(int position) const {
    return position - start - (position - start > gap ? 1 : 0);
  }

  /// Pairs of byte indices: of both 8-bit neighbours, or of each 16-bit one in turn.
  alignas(32) int16_t indices[sizeof(Pixel)][kOutputs]{};
  int16_t factors[kOutputs]{};
  int start = 0;  ///< Of the window, relative to the corner.
  int gap = 0;    ///< The window skips an unused sample here, as some modes span one too many.
};

template <int kSize, typename Pixel>
inline constexpr auto kAngularShuffles = [] {
  std::array<AngularShuffle<kSize, Pixel>, kIntraModes - kFirstAngularMode> shuffles{};
  for (int mode = kFirstAngularMode; mode < kIntraModes; ++mode) {
    shuffles[mode - kFirstAngularMode] = AngularShuffle<kSize, Pixel>(mode);
  }
  return shuffles;
}();

}  // namespace tesela
