#pragma once

#include <cstdint>
#include <span>

#include "pixels/pixel_layout.h"

// One component of one row of a caller's plane. A sample is a uint8_t, uint16_t or uint32_t.

namespace tesela {

template <typename Sample>
void read_component(const uint8_t* row, const Component& component, bool is_big_endian,
                    std::span<Sample> samples);

/// The component's bits of the row must be zero. Bits of a sample beyond its depth are dropped.
template <typename Sample>
void write_component(std::span<const Sample> samples, const Component& component,
                     bool is_big_endian, uint8_t* row);

}  // namespace tesela
