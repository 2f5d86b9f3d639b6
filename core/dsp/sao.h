#pragma once

#include <array>
#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"

namespace tesela {

/// Row pitch of the buffers that offset samples go to, which are aligned to 64 bytes.
inline constexpr int kSaoStride = 64;
inline constexpr int kSaoBands = 32;
inline constexpr int kSaoEdgeClasses = 4;

/// An edge class compares a sample with the one `across` and `down` from it, and the opposite one.
struct SaoDirection {
  int across;
  int down;
};
inline constexpr SaoDirection kSaoDirections[kSaoEdgeClasses] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}};

/// One application of offsets. Sizes are at most 64.
struct SaoShape {
  uint8_t width;
  uint8_t height;
  uint8_t bit_depth;
  uint8_t position;               ///< The first band, or the edge class.
  std::array<int8_t, 4> offsets;  ///< Already scaled.
  /// The first or last column lacks a neighbour, so edge offsets may give it any value.
  bool at_left_border = false;
  bool at_right_border = false;
};

/// H.265 8.7.3.2. The kernels may fill the rows of `out` beyond the width, up to kSaoStride.
template <typename Pixel>
struct SaoKernels {
  explicit SaoKernels(InstructionSet set);

  void (*offset_bands)(Pixel* out, Plane<const Pixel> in, SaoShape shape);
  /// `above` stands in for the line above `in`.
  void (*offset_edges)(Pixel* out, Plane<const Pixel> in, const Pixel* above, SaoShape shape);
  /// Copies what the others made into a picture, and writes nothing else. `width` is a multiple
  /// of 4.
  void (*write_back)(Plane<Pixel> out, const Pixel* in, int width, int height);
};

template <typename Pixel>
void install_vector_kernels(SaoKernels<Pixel>& kernels, InstructionSet set);

/// The edge category of a sample, less one: the index of its offset, or -1 for none.
constexpr int sao_edge_index(int sample, int before, int after) {
  const int signs = (sample > before) - (sample < before) + (sample > after) - (sample < after);
  if (signs == 0) return -1;
  return signs < 0 ? signs + 2 : signs + 1;
}

}  // namespace tesela
