#pragma once

#include <cstdint>
#include <vector>

#include "fuzz/targets.h"

// A stream in a form that survives mutation: its parts are set off by a marker, not by lengths, and
// the lengths and CRCs of the Tesela format are added afterwards. So damage gets past those checks
// with no switch in the library.

namespace tesela::fuzz {

/// A call on a decoder.
struct Step {
  enum class Kind { packet, header, flush };

  Kind kind;
  Bytes bytes;
};

std::vector<Step> read_script(Input script);

/// Appends a packet or header as it is.
void append_plain(Step::Kind kind, Input bytes, Bytes& script);
/// Appends a sound packet or header of the Tesela format without its lengths and CRCs.
void append_unsealed(Step::Kind kind, Input bytes, Bytes& script);

}  // namespace tesela::fuzz
