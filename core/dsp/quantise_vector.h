#pragma once

#include "dsp/instruction_set.h"
#include "dsp/quantise.h"

namespace tesela {

/// Replaces scalar kernels with those for `set`.
void install_vector_quantisers(QuantKernels& kernels, InstructionSet set);

}  // namespace tesela
