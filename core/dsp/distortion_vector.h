#pragma once

#include <cstdint>

#include "base/plane.h"
#include "dsp/distortion.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// Each replaces scalar kernels with those for `set`.
template <typename Pixel>
void install_vector_distortions(DistortionKernels<Pixel>& kernels, InstructionSet set);
template <typename Pixel>
void install_vector_satd(DistortionKernels<Pixel>& kernels, InstructionSet set);

/// The vector kernels turn to this for the rare blocks that overflow their 16-bit lanes.
template <typename Pixel>
uint32_t scalar_satd(Plane<const Pixel> first, Plane<const Pixel> second, int width, int height);

}  // namespace tesela
