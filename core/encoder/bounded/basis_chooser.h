#pragma once

#include "bounded/plane_job.h"
#include "bounded/value_map.h"

namespace tesela::bounded {

/// Whether a plane is cheaper as its differences from plane 0, by a look at some of its rows. It
/// stays with `last` unless another is clearly better, since filters take time to adapt.
Basis choose_basis(const LevelPlane& levels, const LevelPlane& first, const ValueMap& map,
                   Basis last);

Bounds bounds_of(const LevelPlane& levels);

}  // namespace tesela::bounded
