#include "dsp/sao_statistics.h"

#include "base/arithmetic.h"

namespace tesela {
namespace {

void add(SaoTally& tally, int source, int deblocked) {
  ++tally.count;
  tally.error += clip(source - deblocked, INT8_MIN, INT8_MAX);
}

template <typename Pixel>
EdgeTallies tally_edges(const SaoRegion<Pixel>& region, ptrdiff_t step) {
  EdgeTallies tallies;
  for (int y = 0; y < region.height; ++y) {
    const Pixel* line = region.deblocked.row(y);
    for (int x = 0; x < region.width; ++x) {
      const int index = sao_edge_index(line[x], line[x - step], line[x + step]);
      if (index >= 0) add(tallies[index], region.source(x, y), line[x]);
    }
  }
  return tallies;
}

template <typename Pixel>
BandTallies tally_bands(const SaoRegion<Pixel>& region, int bit_depth) {
  BandTallies tallies;
  for (int y = 0; y < region.height; ++y) {
    const Pixel* line = region.deblocked.row(y);
    for (int x = 0; x < region.width; ++x) {
      add(tallies[line[x] >> (bit_depth - 5)], region.source(x, y), line[x]);
    }
  }
  return tallies;
}

}  // namespace

template <typename Pixel>
SaoStatisticsKernels<Pixel>::SaoStatisticsKernels(InstructionSet set)
    : edges(tally_edges<Pixel>), bands(tally_bands<Pixel>) {
  install_vector_kernels(*this, set);
}

template struct SaoStatisticsKernels<uint8_t>;
template struct SaoStatisticsKernels<uint16_t>;

}  // namespace tesela
