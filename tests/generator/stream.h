#pragma once

#include <cstdint>
#include <vector>

#include "base/status.h"
#include "generator/oracle.h"

namespace tesela::generator {

/// In the byte stream format.
using AccessUnit = std::vector<uint8_t>;

/// A coded video sequence with its parameter sets, so that it also decodes on its own.
struct Sequence {
  std::vector<AccessUnit> access_units;
  Oracle oracle = Oracle::none;
  Sps sps;
  int shown = 0;      ///< How many pictures it gives on its own.
  int discarded = 0;  ///< How many of those, the last, the next sequence's start discards.
};

/// Makes a few tiny sequences with random syntax, which form one legal stream.
Status generate_stream(unsigned seed, std::vector<Sequence>& stream);

}  // namespace tesela::generator
