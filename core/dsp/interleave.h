#pragma once

#include "dsp/instruction_set.h"

namespace tesela {

/// Between a row of `count` groups of samples, and one row for each place in a group.
template <typename Pixel>
struct InterleaveKernels {
  static constexpr int kSmallestGroup = 2;
  static constexpr int kLargestGroup = 4;

  explicit InterleaveKernels(InstructionSet set);

  // Indexed by the size of a group, less kSmallestGroup.
  void (*split[3])(const Pixel* groups, Pixel* const* rows, int count);
  void (*merge[3])(const Pixel* const* rows, Pixel* groups, int count);
};

template <typename Pixel, int kSize>
void split_groups(const Pixel* groups, Pixel* const* rows, int count, int first) {
  for (int place = 0; place < kSize; ++place) {
    Pixel* row = rows[place];
    for (int x = first; x < count; ++x) row[x] = groups[kSize * x + place];
  }
}

template <typename Pixel, int kSize>
void merge_groups(const Pixel* const* rows, Pixel* groups, int count, int first) {
  for (int place = 0; place < kSize; ++place) {
    const Pixel* row = rows[place];
    for (int x = first; x < count; ++x) groups[kSize * x + place] = row[x];
  }
}

template <typename Pixel>
void install_vector_interleaving(InterleaveKernels<Pixel>& kernels, InstructionSet set);

}  // namespace tesela
