#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "bounded/layout.h"
#include "bounded/level_plane.h"

namespace tesela::bounded {

inline constexpr int kWeightBits = 7;
inline constexpr int kUnitWeight = 1 << kWeightBits;
/// With room for one more, which an encoder uses for the target of a fit.
inline constexpr int kMaxPairs =
    (1 + kMaxReferences) * Layout::kMaxPairsOfSource + 2 * Layout::kMaxGuidePairs + 1;
/// A bias is the weight of a tap that always has this value.
inline constexpr int kBiasInput = 4;
/// Every filter has this tap on the value to the left.
inline constexpr int kLeftTap = 1;
/// So many of the first pairs lie in the current row, and must wait for the sample before.
inline constexpr int kSerialPredictionPairs = 2;
inline constexpr int kSerialScalePairs = 1;

/// Where the first of two taps lies; the second is to its right.
struct PairPosition {
  int x;
  int y;
};

/// The inputs of a linear filter, for the top left sample of a plane.
struct Taps {
  /// `are_levels` tells samples from errors and their sizes.
  void add(const LevelPlane& plane, std::span<const PairPosition> positions, bool are_levels) {
    plane_origins[planes++] = plane.row(0);
    for (const auto [x, y] : positions) {
      is_level[pairs] = are_levels;
      origins[pairs++] = plane.row(y) + x;
    }
  }
  int count() const { return 2 * pairs; }

  int pairs = 0;
  int own_pairs = 0;  ///< The first ones, which lie in the plane that is being coded.
  std::array<const int16_t*, kMaxPairs> origins{};
  std::array<bool, kMaxPairs> is_level{};
  int planes = 0;
  std::array<const int16_t*, kMaxReferences + 4> plane_origins{};
};

struct Filter {
  bool operator==(const Filter&) const = default;

  /// Sets the left tap so that the weights of all levels add up to one.
  void balance(const Taps& taps) {
    int rest = kUnitWeight;
    for (int tap = 0; tap < taps.count(); ++tap) {
      if (tap != kLeftTap && taps.is_level[tap / 2]) rest -= weights[tap];
    }
    weights[kLeftTap] = static_cast<int16_t>(rest);
  }

  std::array<int16_t, 2 * kMaxPairs> weights{};
  int16_t bias = 0;
};

/// What the blocks of one class share.
struct FilterClass {
  FilterClass() { prediction.weights[kLeftTap] = kUnitWeight; }

  Filter prediction;
  Filter scale;  ///< Estimates the size of the error, in quarters.
};

// Each list has the most useful pairs first.
// clang-format off
inline constexpr std::array<PairPosition, Layout::kMaxPairsOfSource> kCausalPairs{{
    {-2, 0},  {-4, 0},  {-1, -1}, {1, -1}, {-1, -2}, {-3, -1}, {1, -2},
    {-3, -2}, {-1, -3}, {1, -3},  {3, -1}, {-3, -3}, {3, -2},  {0, -4}}};
inline constexpr std::array<PairPosition, Layout::kMaxPairsOfSource> kSurroundingPairs{{
    {-1, 0},  {-1, -1}, {1, 0},   {0, 1},  {1, -1},  {-2, 1},  {-3, 0},
    {-1, -2}, {0, 2},   {-3, -1}, {1, -2}, {2, 1},   {-2, 2},  {-3, -2}}};
inline constexpr std::array<PairPosition, 8> kCausalScalePairs{{
    {-2, 0},  {-1, -1}, {1, -1},  {-1, -2}, {-3, -1}, {1, -2}, {-3, -2}, {0, -3}}};
// clang-format on

}  // namespace tesela::bounded
