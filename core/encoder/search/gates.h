#pragma once

#include <array>

#include "dsp/analysis.h"

namespace tesela {

/// The steps of the search for a unit that are taken only where they promise enough.
enum class Gate { merge, motion, partitions, intra, split, intra_split };
inline constexpr int kGates = 6;

/// What is known of a unit when a gate is asked. Amounts are log2 of one plus their bits.
enum Clue {
  kLog2Size,
  kCost,         ///< Of the best mode so far.
  kTexture,      ///< The error of a flat prediction.
  kFirstError,   ///< Of skipping; in an intra picture, the best mode's estimate.
  kChromaError,  ///< Of skipping.
  kRunnerUp,     ///< How much worse the second merge candidate is.
  kDistinctMotions,
  kWorstQuarter,    ///< log2 of its absolute error over the mean.
  kWorstSixteenth,  ///< Likewise.
  kBestQuarter,     ///< Likewise.
  kResidualGain,    ///< What a residual saved over skipping.
  kMotionGain,      ///< What the motion search saved; -1 if there was none.
  kLevels,          ///< Of the best mode so far.
  kIsIntra,
  kSmallerNeighbours,  ///< By how many sizes the units to the left and above are smaller.
  kSkippedNeighbours,
  kIntraNeighbours,
  kParentCost,  ///< A quarter of what the parent costs unsplit; -1 if it must be split.
  kDistance,    ///< log2 of that to the nearest reference.
  kQp,
  kPreset,
  kLeastPromise,  ///< The stricter the gates, the less time a split takes.
  kClues
};

using Clues = std::array<float, kClues>;
using LayerKernel = decltype(AnalysisKernels<uint8_t>::add_layer);

/// log2 of the bits that a step is expected to save for each microsecond that it takes. A small
/// network gives it, whose weights scripts/train-gates fits.
float promise_of(Gate gate, const Clues& clues, LayerKernel add_layer);

}  // namespace tesela
