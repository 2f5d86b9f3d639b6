#pragma once

#include <cstdint>
#include <string>

#include "base/status.h"
#include "dsp/instruction_set.h"

namespace tesela {

template <typename Pixel>
inline constexpr int kBitDepth = sizeof(Pixel) == 1 ? 8 : 10;

/// kernel/bit depth/instruction set. Any arguments of the case follow.
template <typename Pixel>
std::string case_name(const std::string& kernel, InstructionSet set) {
  return concat(kernel, "/", kBitDepth<Pixel>, "/", name_of(set));
}

/// Calls `add_cases(Pixel(), set)` for both sample types and each instruction set. The result lets
/// it initialise a constant, and so run before `main`.
template <typename AddCases>
bool register_cases(AddCases add_cases) {
  for (const InstructionSet set : supported_instruction_sets()) {
    add_cases(uint8_t(), set);
    add_cases(uint16_t(), set);
  }
  return true;
}

}  // namespace tesela
