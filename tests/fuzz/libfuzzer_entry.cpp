// Compiled once for each target, which TESELA_FUZZ_TARGET names.

#include "fuzz/targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tesela::fuzz::TESELA_FUZZ_TARGET({data, size});
  return 0;
}
