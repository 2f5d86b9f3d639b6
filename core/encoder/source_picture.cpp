#include "encoder/source_picture.h"

#include <algorithm>
#include <cstring>

namespace tesela {
namespace {

/// Returns the bitwise or of all samples, where the type can hold more than the depth.
template <typename Pixel>
uint64_t copy_plane(Plane<const uint8_t> input, int width, int height, Plane<Pixel> out,
                    int coded_width, int coded_height) {
  uint64_t seen = 0;
  for (int y = 0; y < coded_height; ++y) {
    Pixel* row = out.row(y);
    std::memcpy(row, input.row(std::min(y, height - 1)), width * sizeof(Pixel));
    std::fill(row + width, row + coded_width, row[width - 1]);
    if constexpr (sizeof(Pixel) > 1) {
      for (int x = 0; x < coded_width; x += 4) {
        uint64_t four = 0;
        std::memcpy(&four, row + x, sizeof(four));
        seen |= four;
      }
    }
  }
  return (seen | seen >> 16 | seen >> 32 | seen >> 48) & 0xFFFF;
}

}  // namespace

Status SourcePicture::assign(const InputPicture& input, const PictureFormat& format,
                             const PictureFormat& coded_format) {
  picture.allocate(coded_format, kMargin);
  for (int plane = 0; plane < format.planes(); ++plane) {
    const auto copy = [&](auto out) {
      return copy_plane(input.planes[plane], format.plane_width(plane), format.plane_height(plane),
                        out, coded_format.plane_width(plane), coded_format.plane_height(plane));
    };
    const uint64_t seen = format.bytes_per_sample() == 1 ? copy(picture.plane<uint8_t>(plane))
                                                         : copy(picture.plane<uint16_t>(plane));
    if (seen >> format.depth(plane) != 0) {
      return invalid_argument("plane ", plane, " of the picture at time ", input.pts,
                              " has samples of more than ", format.depth(plane), " bits");
    }
  }
  pts = input.pts;
  duration = input.duration;
  force_key = input.force_key;
  metadata = input.metadata;
  regions = input.regions;
  analysed.reset();
  return {};
}

}  // namespace tesela
