#pragma once

#include <string_view>
#include <vector>

namespace tesela {

/// `avx512` means the extensions of Ice Lake and Zen 4; earlier processors lose clock speed on
/// wide vectors, and use `avx2`.
enum class InstructionSet { scalar, neon, sse4, avx2, avx512 };

/// Those that this build and processor have, slowest first.
std::vector<InstructionSet> supported_instruction_sets();

/// The fastest supported one that does not exceed `limit`.
InstructionSet best_instruction_set(InstructionSet limit = InstructionSet::avx512);

std::string_view name_of(InstructionSet set);

}  // namespace tesela
