#pragma once

#include <cstdint>

#include "dsp/inter.h"

// What the scalar and the vector kernels of inter prediction share.
namespace tesela {

inline constexpr int kLumaTaps = 8;
inline constexpr int kChromaTaps = 4;

/// H.265 8.5.3.3.3.1, by fraction.
template <typename Tap>
inline constexpr Tap kLumaFilters[4][kLumaTaps] = {{0, 0, 0, 64, 0, 0, 0, 0},
                                                   {-1, 4, -10, 58, 17, -5, 1, 0},
                                                   {-1, 4, -11, 40, 40, -11, 4, -1},
                                                   {0, 1, -5, 17, 58, -10, 4, -1}};

/// H.265 8.5.3.3.3.2.
template <typename Tap>
inline constexpr Tap kChromaFilters[8][kChromaTaps] = {
    {0, 64, 0, 0},    {-2, 58, 10, -2}, {-4, 54, 16, -2}, {-6, 46, 28, -4},
    {-4, 36, 36, -4}, {-4, 28, 46, -6}, {-2, 16, 54, -4}, {-2, 10, 58, -2}};

/// How many taps lie before the sample at the whole position.
template <int kTaps>
inline constexpr int kTapsBefore = kTaps / 2 - 1;

template <int kTaps, typename Tap = int8_t>
constexpr const Tap* interpolation_filter(int fraction) {
  return kTaps == kLumaTaps ? kLumaFilters<Tap>[fraction] : kChromaFilters<Tap>[fraction];
}

/// Every filter sums to 1 << kFilterShift.
inline constexpr int kFilterShift = 6;
inline constexpr int kIntermediateDepth = 14;

/// Subtracted from intermediate predictions: the 2-D luma filter spans -16,892 to 33,271.
inline constexpr int kIntermediateOffset = 1 << 13;

/// Replaces the kernels that have a version for `set`.
void install_vector_kernels(InterKernels<uint8_t>& kernels, InstructionSet set);
void install_vector_kernels(InterKernels<uint16_t>& kernels, InstructionSet set);

}  // namespace tesela
