#pragma once

#include "bitstream/cabac_encoder.h"
#include "generator/dice.h"
#include "syntax/residual_writer.h"

namespace tesela::generator {

struct LevelStyle {
  ResidualShape shape;
  bool has_one_significance_context = false;
  uint8_t* rice_statistic = nullptr;  ///< Null without persistent Rice adaptation.
  int largest = 1;                    ///< Of the magnitudes, up to 32768.
};

/// Writes residual_coding() from the last position on, with random levels. Unlike the encoder's
/// writer, it has the range extensions' tools.
void write_random_levels(Dice& dice, CabacEncoder& coder, Contexts& contexts,
                         const LevelStyle& style);

}  // namespace tesela::generator
