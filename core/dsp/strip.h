#pragma once

#include <cstdint>

#include "base/arithmetic.h"
#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

inline constexpr int kFullShare = 64;
/// Two shares multiply, and the corner halves each.
inline constexpr int kCornerShift = 13;

/// A share of 0 to kFullShare for each sample of a block. The sum stays within 16 bits.
struct ShareRamp {
  int16_t origin;
  int16_t per_column;
  int16_t per_row;
  int16_t shift;

  constexpr int at(int x, int y) const {
    return clip((origin + x * per_column + y * per_row) >> shift, 0, kFullShare);
  }
};

/// A second prediction of a block. Where its share is 0, its samples may be anything.
template <typename Pixel>
struct Overlay {
  Plane<const Pixel> samples;
  ShareRamp share;
};

/// What the error of any mix of two predictions follows from. With e = source - own and
/// d = other - own, a share w lowers the squared error by 2w * sum(e * d) - w^2 * sum(d * d).
struct LineSums {
  static constexpr int kBands = 4;

  /// By column or row, then by quarter of its length.
  alignas(64) int32_t agreement[64][kBands];  ///< sum(e * d)
  alignas(64) int32_t contrast[64][kBands];   ///< sum(d * d)
};

/// Samples have at most 12 bits.
template <typename Pixel>
struct StripKernels {
  using Samples = Plane<const Pixel>;

  explicit StripKernels(InstructionSet set);

  /// Mixes an overlay into `samples`. Indexed by log2(width) - 2; heights are multiples of 4.
  void (*mix_one[5])(Plane<Pixel> samples, const Overlay<Pixel>& overlay, int height);
  /// Each overlay yields half of the share that both claim.
  void (*mix_two[5])(Plane<Pixel> samples, const Overlay<Pixel>& first,
                     const Overlay<Pixel>& second, int height);
  /// Over the columns (0) or rows (1) of a square, then by log2(size) - 3.
  void (*sum_lines[2][4])(Samples source, Samples own, Samples other, LineSums& sums);
};

template <typename Pixel>
void install_vector_strips(StripKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
