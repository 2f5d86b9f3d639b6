#pragma once

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

inline constexpr int kPlanarMode = 0;
inline constexpr int kDcMode = 1;
inline constexpr int kHorizontalMode = 10;
inline constexpr int kVerticalMode = 26;
inline constexpr int kIntraModes = 35;

/// The samples around a block of size N: corner()[1..2N] runs along the top from the left,
/// corner()[-1..-2N] down the left side. Kernels may read all of the array.
template <typename Pixel>
struct IntraEdge {
  Pixel* corner() { return samples + 127; }
  const Pixel* corner() const { return samples + 127; }

  alignas(64) Pixel samples[256];
};

/// Arrays are indexed by log2(size) - 2.
template <typename Pixel>
struct IntraKernels {
  explicit IntraKernels(InstructionSet set);

  /// H.265 8.4.4.2.4 to 6. `filter_boundary` softens the edge of the DC, horizontal and vertical
  /// modes; callers leave it off for size 32.
  void (*predict[4])(Plane<Pixel> out, const IntraEdge<Pixel>& edge, int mode, bool filter_boundary,
                     int bit_depth);
  /// The [1 2 1] filter of H.265 8.4.4.2.3.
  void (*smooth[4])(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge);
  /// The bilinear filter for size 32.
  void (*smooth_strongly)(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge);
};

}  // namespace tesela
