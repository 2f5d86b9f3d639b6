#pragma once

#include <hwy/highway.h>

#include "dsp/instruction_set.h"

/// False while Highway compiles a target that is never chosen; each version has some of its own.
#define TESELA_VECTOR_TARGET ((HWY_TARGET & (HWY_NEON | HWY_SSE4 | HWY_AVX2 | HWY_AVX3_DL)) != 0)

/// Calls the version of `function` that was compiled for `set`; nothing for the scalar set.
/// Highway's own dispatch would keep the choice in a global.
#define TESELA_CALL_FOR(set, function, table)                                          \
  ::tesela::call_for(set, table, HWY_CHOOSE_NEON(function), HWY_CHOOSE_SSE4(function), \
                     HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3_DL(function))

namespace tesela {

template <typename Table>
using Installer = void (*)(std::type_identity_t<Table>&);

template <typename Table>
void call_for(InstructionSet set, Table& table, Installer<Table> neon, Installer<Table> sse4,
              Installer<Table> avx2, Installer<Table> avx512) {
  const Installer<Table> installers[] = {nullptr, neon, sse4, avx2, avx512};
  if (const Installer<Table> install = installers[static_cast<int>(set)]) install(table);
}

}  // namespace tesela
