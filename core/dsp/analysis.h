#pragma once

#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// One motion-compensated block that the temporal filter mixes in. A sample that differs by d from
/// the source has the weight `weight * max(0, 1 - d * d * falloff)^2`; the source has 1.
template <typename Pixel>
struct BlendInput {
  Plane<const Pixel> samples;
  float weight;
  float falloff;
};

inline constexpr int kLayerUnits = 16;

/// Kernels with which the encoder studies its source.
template <typename Pixel>
struct AnalysisKernels {
  explicit AnalysisKernels(InstructionSet set);

  /// The means of 2x2 samples of two rows, in 8 bits. Writes `width` rounded up to 32 samples.
  void (*halve_row)(uint8_t* out, Plane<const Pixel> rows, int width, int bit_depth);
  /// The weighted mean of an 8x8 block and `count` others.
  void (*blend)(Plane<Pixel> out, Plane<const Pixel> source, const BlendInput<Pixel>* inputs,
                int count);
  /// sums[unit] += weights[i][unit] * inputs[i], rounding after each operation, for rising i.
  void (*add_layer)(float* sums, const float (*weights)[kLayerUnits], const float* inputs,
                    int count);
};

}  // namespace tesela
