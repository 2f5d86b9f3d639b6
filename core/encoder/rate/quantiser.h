#pragma once

#include "base/portable_math.h"

namespace tesela {

/// The quantiser's step, in 8-bit sample values.
constexpr float step_of(float qp) { return portable_exp2((qp - 4) / 6); }

/// How much a quantiser falls when errors matter twice as much: lambda goes with the step squared.
inline constexpr float kQpPerDoubling = 3;

}  // namespace tesela
