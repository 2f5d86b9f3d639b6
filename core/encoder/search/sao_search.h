#pragma once

#include "base/picture.h"
#include "coding/filter_map.h"
#include "dsp/sao_statistics.h"
#include "syntax/sao_parameters.h"

namespace tesela {

enum class SaoEffort {
  fast = 1,  ///< Edge classes only, judged on a sample of the lines.
  medium,    ///< Bands for chroma too. What wins on the sample is judged again on all lines.
  full,      ///< Everything, on all lines.
};

struct SaoSettings {
  double lambda = 0;  ///< The squared error, at the picture's bit depth, that a bit is worth.
  double chroma_weight = 1;  ///< Of a squared error in chroma.
  SaoEffort effort = SaoEffort::full;
  bool luma = true;  ///< The slice's flags.
  bool chroma = true;
};

struct SaoChoice {
  enum class Merge { none, left, up };

  SaoParameters parameters;  ///< If merged, the neighbour's.
  Merge merge = Merge::none;
};

/// Chooses a CTU's sample adaptive offsets by estimated rate and distortion. It has no state.
template <typename Pixel>
class SaoSearch {
 public:
  explicit SaoSearch(InstructionSet set) : kernels_(set) {}

  /// Call this between the two filters of the CTU's row, with the choices of the CTUs to its left
  /// and above already in FilterMap::sao. Both pictures have the coded size.
  SaoChoice decide(const Picture& source, const Picture& deblocked, const FilterMap& map,
                   int column, int row, const SaoSettings& settings) const;

 private:
  SaoStatisticsKernels<Pixel> kernels_;
};

}  // namespace tesela
