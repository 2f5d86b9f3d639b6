#pragma once

#include <array>
#include <cstdint>

#include "base/sample_type.h"

namespace tesela {

using SquaredErrors = std::array<uint64_t, kMaxPlanes>;

/// For each plane. The pictures may be padded beyond `format`.
inline SquaredErrors measure_errors(const Picture& source, const Picture& coded,
                                    const PictureFormat& format) {
  SquaredErrors sums{};
  with_sample_type(format, [&]<typename Pixel>(Pixel) {
    for (int plane = 0; plane < format.planes(); ++plane) {
      const int width = format.plane_width(plane);
      for (int y = 0; y < format.plane_height(plane); ++y) {
        const Pixel* wanted = source.plane<Pixel>(plane).row(y);
        const Pixel* got = coded.plane<Pixel>(plane).row(y);
        for (int x = 0; x < width; ++x) {
          const auto error = static_cast<uint32_t>(wanted[x] - got[x]);
          sums[plane] += uint32_t{error * error};
        }
      }
    }
  });
  return sums;
}

}  // namespace tesela
