#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace tesela {

inline constexpr auto kCrc16Table = [] {
  constexpr int kPolynomial = 0x1021;
  std::array<uint16_t, 256> table{};
  for (int byte = 0; byte < 256; ++byte) {
    int rest = byte << 8;
    for (int bit = 0; bit < 8; ++bit) rest = (rest << 1) ^ ((rest & 0x8000) != 0 ? kPolynomial : 0);
    table[byte] = static_cast<uint16_t>(rest);
  }
  return table;
}();

/// Carries `crc` on over `data`, with the polynomial 0x1021, neither reflected nor inverted.
constexpr uint16_t crc16(uint16_t crc, std::span<const uint8_t> data) {
  for (const uint8_t byte : data) {
    crc = static_cast<uint16_t>(crc << 8) ^ kCrc16Table[(crc >> 8) ^ byte];
  }
  return crc;
}

}  // namespace tesela
