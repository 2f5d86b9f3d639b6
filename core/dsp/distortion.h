#pragma once

#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// Block widths 4, 8, 12, 16, 24, 32, 48 and 64 index the kernels.
inline constexpr int kWidthClasses = 8;

constexpr int width_class(int width) {
  constexpr uint8_t kClasses[17] = {0, 0, 1, 2, 3, 0, 4, 0, 5, 0, 0, 0, 6, 0, 0, 0, 7};
  return kClasses[width >> 2];
}

struct SampleMoments {
  uint32_t sum;
  uint64_t sum_of_squares;
};

/// Heights are multiples of 4 up to 64, and samples have at most 12 bits.
template <typename Pixel>
struct DistortionKernels {
  using Samples = Plane<const Pixel>;

  explicit DistortionKernels(InstructionSet set);

  uint32_t (*sad[kWidthClasses])(Samples first, Samples second, int height);
  /// Four candidates, at `offsets` samples from the origin of `reference`.
  void (*sad_of_four[kWidthClasses])(Samples source, Samples reference, const int32_t* offsets,
                                     int height, uint32_t* sums);
  /// The absolute sum of the 8x8 Hadamard transforms of the difference, over 4; or of 4x4 ones,
  /// over 2, if either side is not a multiple of 8.
  uint32_t (*satd[kWidthClasses])(Samples first, Samples second, int height);
  uint64_t (*squared_error[kWidthClasses])(Samples first, Samples second, int height);
  SampleMoments (*moments[kWidthClasses])(Samples samples, int height);
  /// The absolute difference of a square block, summed over each quarter of its columns and each
  /// quarter of its rows: sums[4 * row + column]. Indexed by log2(size) - 3.
  void (*sad_by_sixteenths[4])(Samples first, Samples second, uint32_t* sums);
  void (*copy[kWidthClasses])(Plane<Pixel> out, Samples samples, int height);
  /// out = clip(2 * source - prediction): what the other half of a bi-prediction should match.
  void (*reflect[kWidthClasses])(Plane<Pixel> out, Samples source, Samples prediction, int height,
                                 int bit_depth);
};

}  // namespace tesela
