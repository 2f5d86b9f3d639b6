#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dsp/instruction_set.h"
#include "generator/stream.h"

namespace tesela::generator {

/// A decoded picture, cropped.
struct Samples {
  std::array<int, 3> widths{};
  std::array<std::vector<uint16_t>, 3> planes;

  bool operator==(const Samples&) const = default;
};

/// In output order.
using Pictures = std::vector<Samples>;

/// Decodes the stream as a whole, and gives the pictures of each sequence. Damage is an error.
Status decode_with_tesela(const std::vector<Sequence>& stream, int threads, InstructionSet limit,
                          std::vector<Pictures>& pictures);

// These give what they can, and hide their errors.
Pictures decode_with_ffmpeg(const Sequence& sequence);
Pictures decode_with_libde265(const Sequence& sequence);

}  // namespace tesela::generator
