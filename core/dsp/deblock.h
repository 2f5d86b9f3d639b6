#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

enum EdgeDirection { kVerticalEdge, kHorizontalEdge };

/// Eight lines across an edge: two segments of luma, or one of Cb and the same one of Cr.
/// Its layout is that of a 128-bit block of a vector.
struct alignas(16) EdgePiece {
  int32_t offset;             ///< Of the first line's sample q0, from the origin of the plane.
  std::array<int16_t, 2> tc;  ///< Of each segment; zero leaves it alone.
  int16_t beta;               ///< Luma only.
  int16_t keep_p;             ///< Positive if the samples before the edge must stay, else 0.
  int16_t keep_q;
};

/// The filters of H.265 8.7.2.5. They take lists, so that every lane of a vector has work however
/// sparse the edges are. The pieces of one list must not overlap. Indexed by EdgeDirection.
template <typename Pixel>
struct DeblockKernels {
  explicit DeblockKernels(InstructionSet set);

  void (*luma[2])(Plane<Pixel> plane, std::span<const EdgePiece> pieces, int bit_depth);
  /// Cr has the stride of Cb.
  void (*chroma[2])(Plane<Pixel> cb, Pixel* cr, std::span<const EdgePiece> pieces, int bit_depth);
};

template <typename Pixel>
void install_vector_kernels(DeblockKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
