#pragma once

#include <vector>

#include "generator/dice.h"
#include "generator/oracle.h"
#include "syntax/slice_header.h"

namespace tesela::generator {

/// Appends the random slices of a picture. `shared` has the fields that they have in common.
Status write_random_picture(Dice& dice, Oracle oracle, const NalHeader& nal,
                            const SliceHeader& shared, const Sps& sps, const Pps& pps,
                            std::vector<uint8_t>& stream);

}  // namespace tesela::generator
