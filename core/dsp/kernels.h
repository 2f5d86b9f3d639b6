#pragma once

#include "dsp/instruction_set.h"
#include "dsp/inter.h"
#include "dsp/intra.h"
#include "dsp/rectangle_transform.h"
#include "dsp/strip.h"
#include "dsp/transform.h"

namespace tesela {

/// The kernels that reconstruct blocks, chosen once for an instruction set.
template <typename Pixel>
struct Kernels {
  explicit Kernels(InstructionSet set)
      : inter(set), intra(set), transform(set), rectangle(set), strip(set) {}

  InterKernels<Pixel> inter;
  IntraKernels<Pixel> intra;
  TransformKernels<Pixel> transform;
  RectangleKernels<Pixel> rectangle;
  StripKernels<Pixel> strip;
};

}  // namespace tesela
