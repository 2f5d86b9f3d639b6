#include "dsp/interleave.h"

#include <cstdint>

namespace tesela {
namespace {

template <typename Pixel, int kSize>
void split_all(const Pixel* groups, Pixel* const* rows, int count) {
  split_groups<Pixel, kSize>(groups, rows, count, 0);
}

template <typename Pixel, int kSize>
void merge_all(const Pixel* const* rows, Pixel* groups, int count) {
  merge_groups<Pixel, kSize>(rows, groups, count, 0);
}

}  // namespace

template <typename Pixel>
InterleaveKernels<Pixel>::InterleaveKernels(InstructionSet set)
    : split{split_all<Pixel, 2>, split_all<Pixel, 3>, split_all<Pixel, 4>},
      merge{merge_all<Pixel, 2>, merge_all<Pixel, 3>, merge_all<Pixel, 4>} {
  install_vector_interleaving(*this, set);
}

template struct InterleaveKernels<uint8_t>;
template struct InterleaveKernels<uint16_t>;

}  // namespace tesela
