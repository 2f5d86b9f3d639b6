#pragma once

#include <cstdint>
#include <span>
#include <vector>

// A slice has its size at both ends and a CRC. So the slices before damage are found from the
// front of a picture, those after it from the back, and any others by their two sizes.

namespace tesela::bounded {

/// So many readable bytes follow each body that is found.
inline constexpr size_t kSliceCrcSize = 4;

void append_slice(std::span<const uint8_t> body, int index, std::vector<uint8_t>& picture);

/// Fills `bodies`, leaving those of damaged slices empty. False if anything is damaged.
bool find_slices(std::span<const uint8_t> picture, std::span<std::span<const uint8_t>> bodies);

/// How many bodies `find_slices` would find in a picture of so many `slices`.
int count_intact_slices(std::span<const uint8_t> picture, int slices);

}  // namespace tesela::bounded
