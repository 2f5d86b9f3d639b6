#pragma once

#include <array>
#include <cstdint>

#include "coding/inter_prediction.h"
#include "coding/neighbours.h"
#include "dsp/strip.h"
#include "syntax/partition.h"
#include "syntax/strips.h"

namespace tesela {

/// By StripSide, the motion of the neighbour at the middle of each edge of a unit. It has the
/// default value if there is none, or an intra one.
using StripMotions = std::array<Motion, 2>;

StripMotions strip_motions(const Neighbourhood& around, const CodingBlock& unit);

/// What is known of a unit's strips before any is sent.
Strips no_strips(const StripMotions& neighbours, const Motion& own);

/// How far into the unit a strip reaches anywhere, rounded up to a multiple of 8.
constexpr int strip_depth(Strip strip, int size) {
  return std::min(align_up(strip.width + std::max<int>(strip.slant, -strip.slant) * size / 4, 8),
                  size);
}

/// The samples that are predicted with the neighbour's motion.
constexpr Block strip_area(const CodingBlock& unit, const Strips& strips, int side) {
  const int depth = strip_depth(strips.sides[side], unit.size());
  return side == kLeftStrip ? Block{unit.x, unit.y, depth, unit.size()}
                            : Block{unit.x, unit.y, unit.size(), depth};
}

/// Mixes strips into the prediction of a unit. Each thread needs its own.
template <typename Pixel>
class StripPredictor {
 public:
  /// Both must outlive it.
  StripPredictor(const StripKernels<Pixel>& kernels, InterPredictor<Pixel>& inter)
      : kernels_(kernels), inter_(inter) {}

  /// `luma`, `cb` and `cr` hold the unit's prediction with its own motion, from its origin.
  void add_luma(const SliceContext& slice, const CodingBlock& unit, const Strips& strips,
                const StripMotions& motions, Plane<Pixel> luma);
  void add_chroma(const SliceContext& slice, const CodingBlock& unit, const Strips& strips,
                  const StripMotions& motions, Plane<Pixel> cb, Plane<Pixel> cr);

  /// The last step of those, for a caller that has the neighbours' predictions, by side.
  void mix(Plane<Pixel> samples, const std::array<Plane<const Pixel>, 2>& neighbours,
           const Strips& strips, int log2_size, int shift_x = 0, int shift_y = 0) const;

 private:
  Plane<Pixel> scratch(int side, int plane, int log2_size) {
    return {scratch_[side][plane], 1 << log2_size};
  }

  const StripKernels<Pixel>& kernels_;
  InterPredictor<Pixel>& inter_;
  alignas(64) Pixel scratch_[2][2][64 * 64]{};
};

extern template class StripPredictor<uint8_t>;
extern template class StripPredictor<uint16_t>;

}  // namespace tesela
