#pragma once

#include "generator/dice.h"
#include "generator/sequence_plan.h"
#include "syntax/pps.h"

namespace tesela::generator {

Sps random_sps(Dice& dice, const SequencePlan& plan);

/// Tiles may be smaller than profiles allow, since pictures are tiny.
Pps random_pps(Dice& dice, const Sps& sps);

Deblocking random_deblocking(Dice& dice);

}  // namespace tesela::generator
