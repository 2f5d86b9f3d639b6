#pragma once

#include "bounded/fitted_spans.h"

namespace tesela::bounded {

/// The loop over the samples of a plane. Each function fills the job's samples, errors and sizes.
class SampleLoops {
 public:
  explicit SampleLoops(InstructionSet set) : kernels_(set) {}

  void read(AnsDecoder& ans, const PlaneJob& job) const;
  void write(AnsEncoder& ans, const PlaneJob& job) const;
  /// Quantises as `write` would, but codes nothing and leaves the models alone.
  void rehearse(const PlaneJob& job) const;

 private:
  SpanKernels kernels_;
};

}  // namespace tesela::bounded
