#pragma once

#include <array>
#include <cstdint>

namespace tesela {

/// SaoTypeIdx.
enum class SaoType : uint8_t { off, band, edge };

/// The sample adaptive offset of one plane of one CTU.
struct SaoPlane {
  SaoType type = SaoType::off;
  uint8_t position = 0;  ///< sao_band_position, or the edge class.
  /// Of the four bands, or edge categories 1 to 4; before log2_sao_offset_scale.
  std::array<int8_t, 4> offsets{};

  bool operator==(const SaoPlane&) const = default;
};

using SaoParameters = std::array<SaoPlane, 3>;

}  // namespace tesela
