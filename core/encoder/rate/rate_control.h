#pragma once

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// The quantiser of a picture's blocks of importance 1, at a constant rate factor or quantiser.
float picture_qp(const Config& config, const PlannedPicture& picture);

}  // namespace tesela
