#pragma once

#include <cstdint>

#include "dsp/instruction_set.h"

namespace tesela {

/// level = sign(c) * min(32767, (|c| * scale + rounding) >> shift). The sum stays below 2^32.
struct QuantStep {
  const uint16_t* scales;  ///< One for each coefficient, or null to use `scale` for all.
  uint16_t scale;
  int shift;  ///< 1 to 31.
  uint32_t rounding;
};

/// Blocks are in raster order, aligned to 64 bytes. Arrays are indexed by log2(size) - 2.
struct QuantKernels {
  explicit QuantKernels(InstructionSet set);

  /// Returns bit 8 * y + x set for each 4x4 group (x, y) that has a nonzero level.
  uint64_t (*quantise[4])(int16_t* levels, const int16_t* coefficients, const QuantStep& step);
};

}  // namespace tesela
