#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/plane.h"
#include "dsp/instruction_set.h"
#include "dsp/sao.h"

namespace tesela {

/// The samples that would share an offset.
struct SaoTally {
  int count = 0;
  /// The sum of source minus deblocked samples. Each difference is clipped to a signed byte, which
  /// is far more than an offset can mend.
  int error = 0;

  bool operator==(const SaoTally&) const = default;
};

using EdgeTallies = std::array<SaoTally, 4>;
using BandTallies = std::array<SaoTally, kSaoBands>;

/// At most 64x64 samples. Multiples of the planes' strides leave lines out.
template <typename Pixel>
struct SaoRegion {
  Plane<const Pixel> source;
  Plane<const Pixel> deblocked;
  int width;
  int height;
};

template <typename Pixel>
struct SaoStatisticsKernels {
  explicit SaoStatisticsKernels(InstructionSet set);

  /// By edge category. A deblocked sample's neighbours are `step` before and after it in memory.
  EdgeTallies (*edges)(const SaoRegion<Pixel>& region, ptrdiff_t step);
  BandTallies (*bands)(const SaoRegion<Pixel>& region, int bit_depth);
};

template <typename Pixel>
void install_vector_kernels(SaoStatisticsKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
