#pragma once

#include <vector>

#include "bitstream/cabac_encoder.h"
#include "generator/dice.h"
#include "syntax/block_writer.h"

namespace tesela::generator {

/// The odds of a picture's blocks, in percent, and the size of their values. Calm pictures make
/// the loop filters work, and wild ones reach the limits of the arithmetic.
struct Temper {
  int split = 50;
  int skip = 30;
  int intra = 20;
  int coded = 30;
  int largest_level = 3;
  int largest_vector = 16;
};

/// What the writers of a picture's block syntax share.
struct SliceCoder {
  SliceCoder(Dice& choices, const Sps& sequence, const Pps& picture)
      : dice(choices), sps(sequence), pps(picture) {}

  /// Writes a flag that is set in `percent` of all cases.
  bool flag(Context& context, int percent) {
    const bool value = dice.chance(percent);
    cabac.bin(context, value);
    return value;
  }

  Dice& dice;
  const Sps& sps;
  const Pps& pps;
  SliceHeader header;
  Temper temper;
  std::vector<uint8_t> bytes;
  CabacEncoder cabac{bytes};
  Contexts contexts;
  BlockWriter<CabacEncoder> syntax{cabac, contexts, {sps, pps, header}};
  bool awaits_qp_delta = false;
  bool awaits_chroma_qp_offset = false;
};

}  // namespace tesela::generator
