#pragma once

#include "bitstream/cabac_decoder.h"
#include "coding/block_map.h"
#include "coding/filter_map.h"
#include "coding/neighbours.h"
#include "coding/references.h"
#include "decoder/commands.h"
#include "syntax/contexts.h"

namespace tesela {

/// What the readers of slice data share. They never stop inside a CTU: on an illegal value they
/// set `damage` and go on with a legal one.
struct SliceState {
  unsigned decode(Context& context) { return cabac.decode(context); }

  /// An Exp-Golomb code in bypass bins (H.265 9.3.3.5), of a value below 2^17.
  int decode_exp_golomb(int order) {
    const int ones = cabac.decode_bypass_unary(16 - order);
    if (ones == 16 - order) damage = "a code is too long";
    return (((1 << ones) - 1) << order) + static_cast<int>(cabac.decode_bypass(ones + order));
  }

  CabacDecoder cabac;
  Contexts contexts{};
  const char* damage = nullptr;

  const Sps* sps = nullptr;
  const Pps* pps = nullptr;
  const SliceParameters* header = nullptr;
  const SliceContext* slice = nullptr;
  const ScalingFactors* scaling = nullptr;  ///< Null if flat.
  Neighbourhood around;

  BlockMap* map = nullptr;
  FilterMap* filters = nullptr;
  TemporalMotion* temporal = nullptr;
  RowCommands* commands = nullptr;
};

}  // namespace tesela
