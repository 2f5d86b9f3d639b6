#pragma once

#include <algorithm>
#include <cstdint>

#include "dsp/intra.h"

// What the scalar and the vector kernels of intra prediction share.
namespace tesela {

inline constexpr int kFirstAngularMode = 2;
/// Modes from this one on predict from the top edge; angular ones below it, from the left.
inline constexpr int kFirstVerticalMode = 18;

/// intraPredAngle (H.265 8.4.4.2.6): the slope of an angular mode, in 32nds.
constexpr int intra_angle(int mode) {
  constexpr int8_t kSlopes[9] = {0, 2, 5, 9, 13, 17, 21, 26, 32};
  const int steps = mode >= kFirstVerticalMode ? mode - kVerticalMode : kHorizontalMode - mode;
  return steps < 0 ? -kSlopes[-steps] : kSlopes[steps];
}

/// The lowest index into ref[] of H.265 8.4.4.2.6 that a block needs, or 0 if none is negative.
constexpr int first_reference_index(int mode, int size) {
  return std::min(0, ((size * intra_angle(mode)) >> 5) + 1);
}

/// Where ref[index] of H.265 8.4.4.2.6 lies, relative to the corner of the edge. Negative indices,
/// which only negative angles have, are projected onto the other side.
constexpr int reference_position(int mode, int index) {
  const int direction = mode >= kFirstVerticalMode ? 1 : -1;
  if (index >= 0) return direction * index;
  const int slope = -intra_angle(mode);
  const int inverse_angle = (256 * 32 + slope / 2) / slope;
  return -direction * ((-index * inverse_angle + 128) >> 8);
}

/// Replaces the kernels that have a version for `set`.
void install_vector_kernels(IntraKernels<uint8_t>& kernels, InstructionSet set);
void install_vector_kernels(IntraKernels<uint16_t>& kernels, InstructionSet set);

}  // namespace tesela
