#pragma once

#include <deque>

#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// Sets the importance of each cell of the pictures in `plan`, which is in coding order: an error
/// counts once for every later block that will copy it instead of correcting it. `base_qp` is the
/// quantiser at an importance of 1, and `pictures_beyond` how many may follow in the same scene.
void propagate_importance(const std::deque<PlannedPicture>& plan, float base_qp,
                          int pictures_beyond);

}  // namespace tesela
