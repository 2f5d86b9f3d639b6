#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace tesela {

/// In quarters of a luma sample.
struct alignas(4) Vector {
  int16_t x = 0;
  int16_t y = 0;

  constexpr Vector() = default;
  /// Wraps to 16 bits, as H.265 8.5.3.2.1 requires.
  constexpr Vector(int across, int down)
      : x(static_cast<int16_t>(across)), y(static_cast<int16_t>(down)) {}

  constexpr bool operator==(Vector other) const {
    return std::bit_cast<uint32_t>(*this) == std::bit_cast<uint32_t>(other);
  }
  constexpr Vector operator+(Vector other) const { return {x + other.x, y + other.y}; }
  constexpr Vector operator-(Vector other) const { return {x - other.x, y - other.y}; }
};

/// The motion of a prediction block. An unused list has reference -1 and a zero vector, so an
/// intra block has the default value.
struct Motion {
  std::array<Vector, 2> vector{};
  std::array<int8_t, 2> reference{-1, -1};
  /// Reference::identity of each list, 0 if unused, for deblocking across slices.
  std::array<uint8_t, 2> identity{};

  constexpr bool uses(int list) const { return reference[list] >= 0; }
  constexpr bool is_inter() const { return uses(0) || uses(1); }
  constexpr bool is_bi() const { return uses(0) && uses(1); }
  constexpr bool operator==(const Motion& other) const {
    return vector[0] == other.vector[0] && vector[1] == other.vector[1] &&
           reference[0] == other.reference[0] && reference[1] == other.reference[1];
  }
};

}  // namespace tesela
