#pragma once

#include "dsp/analysis.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// Replaces scalar kernels with those for `set`.
template <typename Pixel>
void install_vector_analysis(AnalysisKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
