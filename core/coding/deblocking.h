#pragma once

#include "base/picture.h"
#include "coding/filter_map.h"
#include "dsp/deblock.h"

namespace tesela {

/// The deblocking filter (H.265 8.7.2). It has no state, so pictures may share one.
template <typename Pixel>
class Deblocker {
 public:
  explicit Deblocker(InstructionSet set) : kernels_(set) {}

  /// See kFilterLag for when to call this. Returns how many luma lines of the picture are now
  /// deblocked; without SAO they are final.
  int filter_row(Picture& picture, const FilterMap& map, int row) const;

 private:
  DeblockKernels<Pixel> kernels_;
};

}  // namespace tesela
