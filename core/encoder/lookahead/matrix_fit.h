#pragma once

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"
#include "syntax/scaling_list.h"

namespace tesela {

/// Every factor is 16.
ScalingList flat_scaling_list();

struct FittedMatrices {
  ScalingList list;
  float saved_bits = 0;  ///< Against flat matrices, as estimated for the one picture.
};

/// Fits the luma matrices to a sample of the blocks of `picture`: each band of frequencies gets the
/// step at which its coefficients cost least in error and entropy. Inter matrices are fitted to the
/// motion-compensated difference from `other`, and stay flat if that is null. `qp` is the
/// quantiser at an importance of 1.
FittedMatrices fit_matrices(const Config& config, const SourcePicture& picture,
                            const SourcePicture* other, float qp);

}  // namespace tesela
