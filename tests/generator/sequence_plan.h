#pragma once

#include <vector>

#include "bitstream/nal.h"
#include "generator/dice.h"
#include "syntax/sps.h"

namespace tesela::generator {

struct PlannedReference {
  int poc = 0;
  bool is_long_term = false;
  bool used = false;
};

struct PlannedPicture {
  NalHeader nal;
  int poc = 0;
  bool output = true;  ///< pic_output_flag.
  /// A decoder never sees it, or must drop it: it lies before the start, or refers to there.
  bool is_lost = false;
  std::vector<PlannedReference> references;

  bool is_shown() const { return output && !is_lost; }
};

/// The pictures of one coded video sequence, in decoding order.
struct SequencePlan {
  std::vector<PlannedPicture> pictures;
  /// Those before it are not sent, as if the stream had been cut at a CRA picture.
  int first = 0;
  int sub_layers = 1;
  int log2_max_poc_lsb = 4;
  Buffering buffering;
};

SequencePlan plan_sequence(Dice& dice);

/// How many pictures still wait for output when the sequence ends (H.265 C.5.2).
int count_waiting_pictures(const SequencePlan& plan);

}  // namespace tesela::generator
