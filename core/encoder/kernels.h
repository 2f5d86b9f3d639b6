#pragma once

#include "dsp/analysis.h"
#include "dsp/distortion.h"
#include "dsp/kernels.h"
#include "dsp/quantise.h"

namespace tesela {

/// The kernels that reconstruct, and those that only an encoder needs.
template <typename Pixel>
struct EncoderKernels : Kernels<Pixel> {
  explicit EncoderKernels(InstructionSet set)
      : Kernels<Pixel>(set), distortion(set), quant(set), analysis(set) {}

  DistortionKernels<Pixel> distortion;
  QuantKernels quant;
  AnalysisKernels<Pixel> analysis;
};

}  // namespace tesela
