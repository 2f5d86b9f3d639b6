#pragma once

#include <string>
#include <vector>

#include "support/coding.h"
#include "tesela/pixel_layout.h"

// Pictures in pixel layouts, through the C API.

namespace tesela {

/// One of each kind that is coded in its own way.
const std::vector<TeselaPixelLayout>& sample_layouts();
const TeselaPixelLayout& sample_layout(const std::string& name);

struct PackedClip {
  /// All planes, one after another with no gaps, and then any palette.
  Bytes picture(int time) const;

  TeselaPixelLayout layout;
  int width = 19;
  int height = 9;
  int pictures = 3;
  unsigned seed = 0;
  bool is_noise = true;  ///< Every bit is random. Otherwise bytes form slopes that move.
  /// Above 0, for `bgr0`: a hue lasts two columns and so many rows, as if made from subsampled YUV.
  int rows_per_hue = 0;
};

/// The video is 4:4:4 of 8 bits, which only a conversion reads.
Encoded encode_packed(TeselaCodec codec, const PackedClip& clip, const std::string& options);

/// A decoded picture that has a layout, in the form of PackedClip::picture.
Bytes packed_bytes_of(const TeselaPicture& picture);

}  // namespace tesela
