#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace tesela {

struct Rational {
  int numerator = 0;
  int denominator = 1;

  bool operator==(const Rational&) const = default;
};

/// How to show the samples. The codes are those of ITU-T H.273; 2 means unspecified.
struct VideoSignal {
  int primaries = 2;
  int transfer = 2;
  int matrix = 2;  ///< 0: the planes are G, B and R.
  std::optional<bool> full_range;
  std::optional<int> chroma_location;  ///< chroma_sample_loc_type, 0 to 5.
  Rational sample_aspect;              ///< 0 if unknown.

  bool operator==(const VideoSignal&) const = default;
};

enum class FieldOrder { progressive, top_first, bottom_first };

enum class PictureType { intra, predicted, bipredicted };

/// SMPTE ST 2086, in the units of H.265 D.3.28.
struct MasteringDisplay {
  std::array<std::array<uint16_t, 2>, 3> primaries{};  ///< x and y of green, blue and red.
  std::array<uint16_t, 2> white_point{};
  uint32_t max_luminance = 0;
  uint32_t min_luminance = 0;

  bool operator==(const MasteringDisplay&) const = default;
};

struct LightLevel {
  uint16_t max_content = 0;
  uint16_t max_frame_average = 0;

  bool operator==(const LightLevel&) const = default;
};

/// What travels with one picture, in SEI messages.
struct PictureMetadata {
  FieldOrder field_order = FieldOrder::progressive;
  std::optional<MasteringDisplay> mastering_display;
  std::optional<LightLevel> light_level;
  std::vector<uint8_t> a53_captions;            ///< cc_data triplets.
  std::vector<uint8_t> hdr10_plus;              ///< ST 2094-40, from application_version on.
  std::vector<std::vector<uint8_t>> user_data;  ///< Each starts with its 16-byte UUID.
};

}  // namespace tesela
