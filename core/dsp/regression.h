#pragma once

#include <cstddef>
#include <cstdint>

#include "dsp/instruction_set.h"

namespace tesela {

/// These kernels work on squares of 8x8 values, each packed into one line.
inline constexpr int kPatchSize = 64;
/// The most patches in a row of a matrix, and the largest value in it: products sum to 31 bits.
inline constexpr int kMatrixPatches = 8;
/// Rows a multiple of 1 KiB apart would share a few cache sets.
inline constexpr int kMatrixPitch = kMatrixPatches * kPatchSize + 32;
inline constexpr int kLargestInput = 2047;

/// Where the inputs of a linear filter lie. Each origin gives two: its own square, and that one
/// step to the right.
struct PatchSources {
  const int16_t* const* origins;
  const bool* is_relative;
  int pairs;
  ptrdiff_t offset;  ///< Of the square, from each origin.
  ptrdiff_t stride;
};

/// Weights have 7 fractional bits, as have `bias` and the bounds of the result.
struct PatchFilter {
  const int16_t* weights;
  int pairs;
  int bias;
  int low;
  int high;
};

/// For fitting and comparing linear filters. Patches are aligned to 64 bytes.
struct RegressionKernels {
  explicit RegressionKernels(InstructionSet set);

  /// Writes consecutive patches.
  void (*gather)(const PatchSources& sources, int16_t* patches);
  /// Gives the absolute errors of a filter in quarters, at most 32767 each, and their sum.
  int (*measure)(const int16_t* patches, const PatchFilter& filter, const int16_t* target,
                 int16_t* sizes);
  /// Writes a column of patches into a matrix, with saturation, less `base` where they are
  /// relative. `peaks` gets the largest absolute value at each position; -1 counts as 0.
  void (*gather_differences)(const PatchSources& sources, const int16_t* base, int16_t* column,
                             int16_t* peaks);
  /// Shifts a column of patches right, and multiplies each position by its gain.
  void (*weigh)(int16_t* column, int rows, int shift, const int16_t* gains);
  /// The products of an even row of a matrix, and of the next, with all rows up to that next one.
  /// It may read two more rows, and write their products.
  void (*correlate)(const int16_t* matrix, int row, int patches, int32_t* first, int32_t* second);
};

void install_vector_kernels(RegressionKernels& kernels, InstructionSet set);

}  // namespace tesela
