#pragma once

#include "api/option.h"
#include "base/status.h"

namespace tesela {

/// Refuses encoder options that cannot hold together.
Status check_contradictions(const OptionSet& options);

}  // namespace tesela
