#pragma once

#include <cstdint>

#include "base/plane.h"

namespace tesela {

/// A rectangular transform block has the area of a square one, and sides of twice and half the
/// square's. It goes by the size of that square, in which its coefficients are folded for coding.
enum class TransformShape : uint8_t { square, wide, tall };

/// The squares that 16x4 and 32x8 fold into.
inline constexpr int kLog2SmallestFolded = 3;
inline constexpr int kLog2LargestFolded = 4;
inline constexpr int kRectangles = 4;

/// Numbers 16x4, 4x16, 32x8 and 8x32.
constexpr int rectangle_index(int log2_size, TransformShape shape) {
  return 2 * (log2_size - kLog2SmallestFolded) + (shape == TransformShape::tall);
}

constexpr Block transform_area(int x, int y, int log2_size, TransformShape shape) {
  const int size = 1 << log2_size;
  if (shape == TransformShape::square) return {x, y, size, size};
  return shape == TransformShape::wide ? Block{x, y, 2 * size, size / 2}
                                       : Block{x, y, size / 2, 2 * size};
}

/// Child `index` of a node of `size`, from the node's origin.
constexpr Block transform_child(int size, TransformShape shape, int index) {
  const int half = size / 2;
  if (shape == TransformShape::square) return {(index & 1) * half, (index >> 1) * half, half, half};
  return shape == TransformShape::wide ? Block{0, index * size / 4, size, size / 4}
                                       : Block{index * size / 4, 0, size / 4, size};
}

/// Where a coefficient lies in the folded square, in raster order, given its frequencies along the
/// long and the short side. Even and odd ones along the long side take a row each, so that each
/// stays near the square's own coefficient of the same frequency.
constexpr int folded_position(int log2_size, int along, int across) {
  return ((2 * across + along % 2) << log2_size) + along / 2;
}

}  // namespace tesela
