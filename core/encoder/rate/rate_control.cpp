#include "encoder/rate/rate_control.h"

#include <algorithm>

namespace tesela {
namespace {

/// Without measured importance, a picture's place in the hierarchy stands in for it.
constexpr float kKeyOffset = -3;
constexpr float kLayerOffset = 1.5F;

}  // namespace

float picture_qp(const Config& config, const PlannedPicture& picture) {
  if (config.propagation || config.settings.lossless || config.settings.key_interval == 1)
    return config.base_qp;
  if (picture.is_key()) return config.base_qp + kKeyOffset;
  return config.base_qp + kLayerOffset * static_cast<float>(picture.layer);
}

}  // namespace tesela
