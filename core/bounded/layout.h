#pragma once

#include <algorithm>

#include "base/arithmetic.h"
#include "base/picture.h"

namespace tesela::bounded {

inline constexpr int kMaxReferences = 4;
/// Each square of this side, in each plane, has one mode.
inline constexpr int kBlockSide = 8;
/// Each square of this many luma samples has one vector for each reference.
inline constexpr int kMotionSide = 16;
/// Around reference pictures. Any block beyond it looks like one within it.
inline constexpr int kMargin = 48;
/// Deeper samples move by whole steps only: the interpolation filters cannot hold them.
inline constexpr int kDeepestInterpolated = 12;

/// What a sequence header says about range-bounded pictures. Filters take their taps in pairs.
struct Layout {
  static constexpr int kMaxSlices = 64;
  static constexpr int kMinOwnPairs = 3;
  static constexpr int kMaxPairsOfSource = 14;
  static constexpr int kMaxGuidePairs = 6;

  int slices = 1;
  int references = 0;
  int own_pairs = kMinOwnPairs;  ///< In the plane itself.
  int guide_pairs = 1;           ///< In each earlier plane.
  int nearest_pairs = 1;         ///< In the last picture.
  int farther_pairs = 1;         ///< In each picture before that.
  bool wide_scale = false;       ///< The size of errors is estimated from more taps.
  bool clips = true;             ///< Distributions are clipped to the bounds of the samples.
  /// Planes 1 and 2 may be coded as their differences from plane 0, as blue and red from green.
  bool has_differences = false;

  bool operator==(const Layout&) const = default;
};

constexpr int motion_rows(const PictureFormat& format) {
  return divide_up(format.height, kMotionSide);
}

constexpr int most_slices(const PictureFormat& format) {
  return std::min(motion_rows(format), Layout::kMaxSlices);
}

/// The samples of one plane that a slice holds.
constexpr Block slice_area(const PictureFormat& format, int slices, int slice, int plane) {
  const auto top_of = [&](int index) {
    const int luma = motion_rows(format) * index / slices * kMotionSide;
    return std::min(luma >> format.shift_y(plane), format.plane_height(plane));
  };
  return {0, top_of(slice), format.plane_width(plane), top_of(slice + 1) - top_of(slice)};
}

}  // namespace tesela::bounded
