#pragma once

#include "syntax/slice_header.h"

namespace tesela::generator {

/// The decoder that judges a sequence. Neither is right on all legal streams, so a sequence keeps
/// clear of the known faults of its own. With `none`, all tools mix freely.
enum class Oracle { none, ffmpeg, libde265 };

void avoid_faults(Oracle oracle, Sps& sps);
void avoid_faults(Oracle oracle, const Sps& sps, Pps& pps);
void avoid_faults(Oracle oracle, const Sps& sps, const Pps& pps, SliceParameters& slice);

/// The largest magnitude of a level that the oracle is sure to get right.
int largest_safe_level(Oracle oracle, const Sps& sps, const Pps& pps);

}  // namespace tesela::generator
