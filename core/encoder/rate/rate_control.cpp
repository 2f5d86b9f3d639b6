#include "encoder/rate/rate_control.h"

#include <algorithm>

namespace tesela {
namespace {

/// Without measured importance, a picture's place in the hierarchy stands in for it.
constexpr float kKeyOffset = -3;
constexpr float kLayerOffset = 1.5F;
constexpr float kLeafOffset = 0;
constexpr float kIntraOffset = 0;

}  // namespace

float picture_qp(const Config& config, const PlannedPicture& picture) {
  if (config.propagation)
    return config.base_qp + (picture.is_referenced ? 0 : kLeafOffset) +
           (picture.is_key() ? kIntraOffset : 0);
  if (config.settings.lossless || config.settings.key_interval == 1) return config.base_qp;
  if (picture.is_key()) return config.base_qp + kKeyOffset;
  return config.base_qp + kLayerOffset * static_cast<float>(picture.layer);
}

}  // namespace tesela
