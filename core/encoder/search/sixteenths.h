#pragma once

#include <array>
#include <cstdint>

namespace tesela {

/// The absolute error of one prediction in each sixteenth of a square, in raster order.
using Sixteenths = std::array<uint32_t, 16>;

/// Those errors, added up for three ways to cut the square in four.
struct Quarters {
  using Errors = std::array<uint32_t, 4>;

  explicit Quarters(const Sixteenths& errors) {
    for (int index = 0; index < 16; ++index) {
      squares[index / 8 * 2 + index / 2 % 2] += errors[index];
      rows[index / 4] += errors[index];
      columns[index % 4] += errors[index];
    }
  }

  uint32_t total() const { return rows[0] + rows[1] + rows[2] + rows[3]; }

  Errors squares{};
  Errors rows{};
  Errors columns{};
};

}  // namespace tesela
