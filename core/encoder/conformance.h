#pragma once

#include "base/log.h"
#include "base/status.h"
#include "encoder/config.h"

namespace tesela {

/// Sets HEVC's profile, tier and level. Where the user gave a level, it also caps the rate.
Status choose_conformance(const Logger& log, Config& config);

/// Whether the chosen level also allows `rate`.
Status check_level_allows(const Config& config, const RateTarget& rate);

/// Only a level that the user named limits the size of a picture.
bool level_allows_picture(const Config& config, double bits, bool is_first);

}  // namespace tesela
