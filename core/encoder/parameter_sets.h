#pragma once

#include <vector>

#include "encoder/config.h"
#include "syntax/pps.h"
#include "syntax/sps.h"

namespace tesela {

/// The parameter sets of a stream. They depend on the settings alone, not on the pictures.
struct ParameterSets {
  explicit ParameterSets(const Config& config);

  /// Weight tables cost bits in every slice, so pictures in a fade use a PPS of their own.
  const Pps& pps_for(bool is_weighted) const { return pps[is_weighted ? 1 : 0]; }

  Sps sps;
  std::vector<Pps> pps;
};

}  // namespace tesela
