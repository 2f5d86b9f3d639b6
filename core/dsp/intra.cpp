#include "dsp/intra.h"

#include <algorithm>
#include <cstdint>

#include "base/arithmetic.h"
#include "dsp/intra_angles.h"

namespace tesela {
namespace {

template <typename Pixel>
void predict_planar(Plane<Pixel> out, const Pixel* corner, int size) {
  const int shift = floor_log2(size) + 1;
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      const int horizontal = (size - 1 - x) * corner[-1 - y] + (x + 1) * corner[1 + size];
      const int vertical = (size - 1 - y) * corner[1 + x] + (y + 1) * corner[-1 - size];
      out(x, y) = (horizontal + vertical + size) >> shift;
    }
  }
}

template <typename Pixel>
void predict_dc(Plane<Pixel> out, const Pixel* corner, int size, bool filter_boundary) {
  int sum = size;
  for (int i = 1; i <= size; ++i) sum += corner[i] + corner[-i];
  const int mean = sum >> (floor_log2(size) + 1);
  for (int y = 0; y < size; ++y) std::fill_n(out.row(y), size, mean);
  if (!filter_boundary) return;

  out(0, 0) = (corner[-1] + 2 * mean + corner[1] + 2) >> 2;
  for (int i = 1; i < size; ++i) {
    out(i, 0) = (corner[1 + i] + 3 * mean + 2) >> 2;
    out(0, i) = (corner[-1 - i] + 3 * mean + 2) >> 2;
  }
}

template <typename Pixel>
void predict_angular(Plane<Pixel> out, const Pixel* corner, int size, int mode) {
  const int angle = intra_angle(mode);
  int storage[3 * 32 + 2] = {};
  int* reference = storage + 32;
  for (int i = first_reference_index(mode, size); i <= 2 * size; ++i) {
    reference[i] = corner[reference_position(mode, i)];
  }

  // Lines are the rows of vertical modes and the columns of horizontal ones.
  const bool vertical = mode >= kFirstVerticalMode;
  for (int line = 0; line < size; ++line) {
    const int* nearest = reference + (((line + 1) * angle) >> 5) + 1;
    const int fraction = ((line + 1) * angle) & 31;
    for (int i = 0; i < size; ++i) {
      (vertical ? out(i, line) : out(line, i)) =
          ((32 - fraction) * nearest[i] + fraction * nearest[i + 1] + 16) >> 5;
    }
  }
}

template <int kSize, typename Pixel>
void predict_block(Plane<Pixel> out, const IntraEdge<Pixel>& edge, int mode, bool filter_boundary,
                   int bit_depth) {
  const Pixel* corner = edge.corner();
  if (mode == kPlanarMode) return predict_planar(out, corner, kSize);
  if (mode == kDcMode) return predict_dc(out, corner, kSize, filter_boundary);
  predict_angular(out, corner, kSize, mode);
  if (!filter_boundary) return;

  for (int i = 0; i < kSize; ++i) {
    if (mode == kVerticalMode) {
      out(0, i) = clip_sample(corner[1] + ((corner[-1 - i] - corner[0]) >> 1), bit_depth);
    } else if (mode == kHorizontalMode) {
      out(i, 0) = clip_sample(corner[-1] + ((corner[1 + i] - corner[0]) >> 1), bit_depth);
    }
  }
}

template <int kSize, typename Pixel>
void smooth_edge(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge) {
  const Pixel* corner = edge.corner();
  for (int i = 1 - 2 * kSize; i < 2 * kSize; ++i) {
    out.corner()[i] = (corner[i - 1] + 2 * corner[i] + corner[i + 1] + 2) >> 2;
  }
  for (const int end : {-2 * kSize, 2 * kSize}) out.corner()[end] = corner[end];
}

template <typename Pixel>
void interpolate_edge(IntraEdge<Pixel>& out, const IntraEdge<Pixel>& edge) {
  const Pixel* corner = edge.corner();
  for (int i = 0; i <= 64; ++i) {
    out.corner()[i] = ((64 - i) * corner[0] + i * corner[64] + 32) >> 6;
    out.corner()[-i] = ((64 - i) * corner[0] + i * corner[-64] + 32) >> 6;
  }
}

}  // namespace

template <typename Pixel>
IntraKernels<Pixel>::IntraKernels(InstructionSet set)
    : predict{predict_block<4, Pixel>, predict_block<8, Pixel>, predict_block<16, Pixel>,
              predict_block<32, Pixel>},
      smooth{smooth_edge<4, Pixel>, smooth_edge<8, Pixel>, smooth_edge<16, Pixel>,
             smooth_edge<32, Pixel>},
      smooth_strongly(interpolate_edge<Pixel>) {
  install_vector_kernels(*this, set);
}

template struct IntraKernels<uint8_t>;
template struct IntraKernels<uint16_t>;

}  // namespace tesela
