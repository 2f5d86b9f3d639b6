#pragma once

#include "base/portable_math.h"

namespace tesela {

/// The quantiser's step, in 8-bit sample values.
constexpr float step_of(float qp) { return portable_exp2((qp - 4) / 6); }

/// How much a quantiser falls when errors matter twice as much: lambda goes with the step squared.
inline constexpr float kQpPerDoubling = 3;

/// Importance and regions of interest may ask for quantisers far beyond those of the stream, which
/// then only set lambda. Within these, no cost or level overflows at any bit depth.
inline constexpr float kLowestIdealQp = -72;
inline constexpr float kHighestIdealQp = 108;

}  // namespace tesela
