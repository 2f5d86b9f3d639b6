#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace tesela {

/// The values are H.265's scanIdx.
enum class ScanOrder : uint8_t { diagonal = 0, horizontal = 1, vertical = 2 };

struct ScanPosition {
  uint8_t x = 0;
  uint8_t y = 0;

  constexpr bool operator==(const ScanPosition&) const = default;
};

/// The positions of a block of up to 64 cells, in coding order.
using Scan = std::array<ScanPosition, 64>;

/// H.265 6.5.3 to 6.5.5, for matrices and coefficients alike.
constexpr Scan make_scan(ScanOrder order, int width, int height) {
  Scan positions{};
  int count = 0;
  const auto visit = [&](int x, int y) {
    if (x < width && y < height) {
      positions[count++] = {static_cast<uint8_t>(x), static_cast<uint8_t>(y)};
    }
  };
  for (int line = 0; line < width + height - 1; ++line) {
    if (order == ScanOrder::diagonal) {
      for (int x = 0; x <= line; ++x) visit(x, line - x);
    } else if (order == ScanOrder::horizontal) {
      for (int x = 0; x < width; ++x) visit(x, line);
    } else {
      for (int y = 0; y < height; ++y) visit(line, y);
    }
  }
  return positions;
}

/// Indexed by order, then by log2 of the side: 1x1 to 8x8.
inline constexpr auto kScans = [] {
  std::array<std::array<Scan, 4>, 3> scans{};
  for (int order = 0; order < 3; ++order) {
    for (int log2_size = 0; log2_size < 4; ++log2_size) {
      scans[order][log2_size] =
          make_scan(static_cast<ScanOrder>(order), 1 << log2_size, 1 << log2_size);
    }
  }
  return scans;
}();

constexpr std::span<const ScanPosition> square_scan(ScanOrder order, int log2_size) {
  return std::span(kScans[static_cast<int>(order)][log2_size]).first(1U << (2 * log2_size));
}

}  // namespace tesela
