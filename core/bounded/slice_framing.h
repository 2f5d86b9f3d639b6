#pragma once

#include <cstdint>
#include <span>
#include <vector>

// A slice has its size at both ends and a CRC. So the slices before damage are found from the
// front of a picture, and those after it from the back.

namespace tesela::bounded {

/// What follows the body of a slice: its CRC and its size.
inline constexpr size_t kSliceTrailer = 8;

void append_slice(std::span<const uint8_t> body, int index, std::vector<uint8_t>& picture);

/// Fills `bodies`, leaving those of damaged slices empty. False if anything is damaged.
bool find_slices(std::span<const uint8_t> picture, std::span<std::span<const uint8_t>> bodies);

}  // namespace tesela::bounded
