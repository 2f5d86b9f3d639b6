#pragma once

#include <cstdint>

#include "bitstream/cabac_decoder.h"
#include "decoder/commands.h"
#include "dsp/instruction_set.h"
#include "syntax/contexts.h"
#include "syntax/scan.h"

namespace tesela {

/// How the levels of one transform block are coded and scaled.
struct CoefficientCoding {
  int log2_size = 2;
  bool is_chroma = false;
  ScanOrder scan = ScanOrder::diagonal;
  bool hides_signs = false;
  bool has_one_significance_context = false;
  uint8_t* rice_statistic = nullptr;  ///< Null without persistent_rice_adaptation_enabled_flag.

  // value = (level * scale * factor + half) >> shift
  const uint8_t* factors = nullptr;  ///< Null for 1 everywhere.
  int scale = 1;
  int shift = 0;
};

struct CoefficientSummary {
  uint16_t count;
  CoefficientExtent extent;
};

/// Reads residual_coding() from the last position on, and dequantises into `out`.
using CoefficientReader = CoefficientSummary (*)(CabacDecoder& cabac, Contexts& contexts,
                                                 const CoefficientCoding& coding, Coefficient* out);

CoefficientReader coefficient_reader_for(InstructionSet set);

}  // namespace tesela
