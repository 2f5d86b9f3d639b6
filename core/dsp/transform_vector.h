#pragma once

#include "dsp/instruction_set.h"
#include "dsp/transform.h"

namespace tesela {

/// Each replaces scalar kernels with those for `set`.
template <typename Pixel>
void install_vector_forward_transforms(TransformKernels<Pixel>& kernels, InstructionSet set);
template <typename Pixel>
void install_vector_inverse_transforms(TransformKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
