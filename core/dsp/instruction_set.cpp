#include "dsp/instruction_set.h"

#include <hwy/targets.h>

#include <array>

namespace tesela {

std::vector<InstructionSet> supported_instruction_sets() {
  // Every aarch64 processor has NEON. Highway would also ask for AES, which no kernel uses.
  const int64_t targets = HWY_ARCH_ARM_A64 ? HWY_TARGETS : hwy::SupportedTargets() & HWY_TARGETS;
  std::vector<InstructionSet> sets{InstructionSet::scalar};
  if ((targets & HWY_NEON) != 0) sets.push_back(InstructionSet::neon);
  if ((targets & HWY_SSE4) != 0) sets.push_back(InstructionSet::sse4);
  if ((targets & HWY_AVX2) != 0) sets.push_back(InstructionSet::avx2);
  if ((targets & HWY_AVX3_DL) != 0) sets.push_back(InstructionSet::avx512);
  return sets;
}

InstructionSet best_instruction_set(InstructionSet limit) {
  InstructionSet best = InstructionSet::scalar;
  for (const InstructionSet set : supported_instruction_sets()) {
    if (set <= limit) best = set;
  }
  return best;
}

std::string_view name_of(InstructionSet set) {
  constexpr std::array<std::string_view, 5> kNames{"scalar", "neon", "sse4", "avx2", "avx512"};
  return kNames[static_cast<size_t>(set)];
}

}  // namespace tesela
