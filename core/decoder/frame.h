#pragma once

#include <cstdint>

#include "base/scheduler.h"
#include "coding/block_map.h"
#include "decoder/decoder.h"

namespace tesela {

/// A picture, from the start of its decoding until nobody needs it.
struct Frame {
  DecodedPicture output;
  TemporalMotion motion;
  Status damage;  ///< Its own, not what it inherits.
  bool is_for_output = true;
  int poc = 0;
  int64_t number = 0;  ///< In decoding order.

  Progress parsed_rows;  ///< CTU rows of `motion` that are complete.
  Progress final_lines;  ///< Luma lines that are complete, with their chroma.
};

}  // namespace tesela
