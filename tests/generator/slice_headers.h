#pragma once

#include "generator/dice.h"
#include "generator/sequence_plan.h"
#include "syntax/slice_header.h"

namespace tesela::generator {

/// The fields that all slices of `plan.pictures[index]` share.
SliceHeader random_picture_header(Dice& dice, const SequencePlan& plan, int index, const Sps& sps);

/// One slice of that picture. `collocated` counts among its used references, in the header's order.
SliceHeader random_slice_header(Dice& dice, const SliceHeader& picture, int collocated,
                                const Sps& sps, const Pps& pps);

}  // namespace tesela::generator
