#pragma once

#include "encoder/config.h"
#include "encoder/kernels.h"
#include "encoder/source_picture.h"

namespace tesela {

/// Fills in what can be known of `source` alone: its reduced picture, intra costs, the visibility
/// of errors, and the statistics of its planes.
template <typename Pixel>
void analyse_picture(const Config& config, const EncoderKernels<Pixel>& kernels,
                     const EncoderKernels<uint8_t>& reduced_kernels, SourcePicture& source);

}  // namespace tesela
