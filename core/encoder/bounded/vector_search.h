#pragma once

#include <span>

#include "bounded/workspace.h"
#include "encoder/bounded/effort.h"
#include "encoder/kernels.h"

namespace tesela::bounded {

/// Finds a slice's vectors into each reference, by its first plane.
class VectorSearch {
 public:
  VectorSearch(const Effort& effort, InstructionSet set)
      : effort_(effort), shallow_(set), deep_(set) {}

  /// Replaces the motion in the slice's state. The pictures have margins, and at most
  /// kDeepestInterpolated bits: for a deeper slice they are coarse copies.
  void search(const SliceJob& slice, const Picture& source,
              std::span<const Picture* const> references) const;

 private:
  const Effort effort_;
  const EncoderKernels<uint8_t> shallow_;
  const EncoderKernels<uint16_t> deep_;
};

}  // namespace tesela::bounded
