#pragma once

#include <bit>
#include <cstdint>

// The C library's logarithm and power differ in their last bit between processors. These use only
// operations that IEEE 754 defines exactly, so decisions built on them are the same everywhere.

namespace tesela {

/// Within 0.00002 of log2(value), for a positive value.
constexpr float portable_log2(float value) {
  const auto bits = std::bit_cast<uint32_t>(value);
  const float mantissa = std::bit_cast<float>((bits & 0x007FFFFFU) | 0x3F800000U);
  const float ratio = (mantissa - 1) / (mantissa + 1);
  const float square = ratio * ratio;
  const float series = 2.88539F + square * (0.961797F + square * (0.577078F + square * 0.4122F));
  return static_cast<float>(static_cast<int>(bits >> 23) - 127) + ratio * series;
}

/// Within 0.09 of log2(value), in two operations.
constexpr float rough_log2(float value) {
  return static_cast<float>(std::bit_cast<int32_t>(value) - 0x3F800000) * (1.0F / (1 << 23));
}

/// Within 0.001% of 2 to the power of `value`, which lies between -126 and 126.
constexpr float portable_exp2(float value) {
  const int whole = static_cast<int>(value + 127.5F) - 127;
  const float part = (value - static_cast<float>(whole)) * 0.69314718F;
  const float series =
      1 + part * (1 + part * (0.5F + part * (1.0F / 6 + part * (1.0F / 24 + part * (1.0F / 120)))));
  return series * std::bit_cast<float>(static_cast<uint32_t>(whole + 127) << 23);
}

/// Halves round away from zero.
constexpr int round_to_int(float value) {
  return static_cast<int>(value + (value < 0 ? -0.5F : 0.5F));
}

}  // namespace tesela
