#pragma once

#include <algorithm>
#include <cstdint>

#include "base/arithmetic.h"
#include "base/picture.h"
#include "syntax/sps.h"

namespace tesela {

inline constexpr int kMaxQp = 51;
inline constexpr uint8_t kLevelScale[6] = {40, 45, 51, 57, 64, 72};

/// QpC as a function of qPi (H.265 table 8-10).
constexpr int map_chroma_qp(int index, ChromaFormat format) {
  constexpr uint8_t kBend[14] = {29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37};
  if (format != ChromaFormat::yuv420) return std::min(index, kMaxQp);
  if (index < 30) return index;
  return index < 44 ? kBend[index - 30] : index - 6;
}

/// qP of a plane, which is never negative: Qp'Y, Qp'Cb or Qp'Cr. For chroma, `chroma_offset` is the
/// sum of the PPS's, the slice's and the unit's.
constexpr int plane_qp(const PictureFormat& format, int plane, int luma_qp, int chroma_offset) {
  const int depth_offset = qp_depth_offset(format.depth(plane));
  if (plane == 0) return luma_qp + depth_offset;
  return map_chroma_qp(clip(luma_qp + chroma_offset, -depth_offset, 57), format.chroma) +
         depth_offset;
}

/// QpY for a prediction and a CuQpDeltaVal in its legal range (H.265 8.6.1).
constexpr int add_qp_delta(int predicted, int delta, int bit_depth) {
  const int offset = qp_depth_offset(bit_depth);
  return (predicted + delta + 52 + 2 * offset) % (52 + offset) - offset;
}

constexpr int dequant_scale(int qp) { return kLevelScale[qp % 6] << (qp / 6); }

constexpr int dequant_shift(int log2_size, int bit_depth) { return bit_depth + log2_size - 5; }

/// The coefficient for a level. `scale` includes the scaling factor.
constexpr int16_t dequantise_level(int level, int64_t scale, int shift) {
  const int64_t value = (level * scale + ((int64_t{1} << shift) >> 1)) >> shift;
  if (value != static_cast<int16_t>(value)) [[unlikely]]
    return value < 0 ? INT16_MIN : INT16_MAX;
  return static_cast<int16_t>(value);
}

}  // namespace tesela
