#include "dsp/sao.h"

#include <algorithm>

#include "base/arithmetic.h"

namespace tesela {
namespace {

template <typename Pixel>
void offset_bands(Pixel* out, Plane<const Pixel> in, SaoShape shape) {
  for (int y = 0; y < shape.height; ++y, out += kSaoStride) {
    for (int x = 0; x < shape.width; ++x) {
      const int index = ((in(x, y) >> (shape.bit_depth - 5)) - shape.position) & (kSaoBands - 1);
      out[x] = clip_sample(in(x, y) + (index < 4 ? shape.offsets[index] : 0), shape.bit_depth);
    }
  }
}

template <typename Pixel>
void offset_edges(Pixel* out, Plane<const Pixel> in, const Pixel* above, SaoShape shape) {
  const auto [across, down] = kSaoDirections[shape.position];
  const int first = across != 0 && shape.at_left_border ? 1 : 0;
  const int end = shape.width - (across != 0 && shape.at_right_border ? 1 : 0);
  for (int y = 0; y < shape.height; ++y, out += kSaoStride) {
    const Pixel* before = (y < down ? above : in.row(y - down)) - across;
    const Pixel* after = in.row(y + down) + across;
    for (int x = first; x < end; ++x) {
      const int index = sao_edge_index(in(x, y), before[x], after[x]);
      out[x] = clip_sample(in(x, y) + (index < 0 ? 0 : shape.offsets[index]), shape.bit_depth);
    }
  }
}

template <typename Pixel>
void write_back(Plane<Pixel> out, const Pixel* in, int width, int height) {
  for (int y = 0; y < height; ++y, in += kSaoStride) std::copy_n(in, width, out.row(y));
}

}  // namespace

template <typename Pixel>
SaoKernels<Pixel>::SaoKernels(InstructionSet set)
    : offset_bands(tesela::offset_bands<Pixel>),
      offset_edges(tesela::offset_edges<Pixel>),
      write_back(tesela::write_back<Pixel>) {
  install_vector_kernels(*this, set);
}

template struct SaoKernels<uint8_t>;
template struct SaoKernels<uint16_t>;

}  // namespace tesela
