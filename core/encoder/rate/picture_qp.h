#pragma once

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// The quantiser of a picture's blocks of importance 1.
inline float picture_qp(const Config& config, const PlannedPicture& picture, float base_qp) {
  // Without measured importance, a picture's place in the hierarchy stands in for it.
  constexpr float kKeyOffset = -3;
  constexpr float kLayerOffset = 1.5F;
  if (config.propagation || config.settings.lossless || config.settings.key_interval == 1)
    return base_qp;
  if (picture.is_key()) return base_qp + kKeyOffset;
  return base_qp + kLayerOffset * static_cast<float>(picture.layer);
}

}  // namespace tesela
