// Compiles the vector kernels of inter prediction for 16-bit samples, for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/inter_vector_16.cpp"
#include <hwy/foreach_target.h>

#include "dsp/inter-inl.h"

#if HWY_ONCE
namespace tesela {

void install_vector_kernels(InterKernels<uint16_t>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_inter_kernels<uint16_t>, kernels);
}

}  // namespace tesela
#endif
