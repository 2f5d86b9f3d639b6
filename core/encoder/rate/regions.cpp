#include "encoder/rate/regions.h"

#include <algorithm>
#include <utility>

#include "encoder/rate/quantiser.h"

namespace tesela {

void weigh_regions(const Config& config, SourcePicture& source) {
  if (source.regions.empty() || !config.varies_qp()) return;
  const int log2_cell = config.log2_cell_size();
  Grid<float>& visibility = source.visibility;
  Grid<uint8_t> is_taken;
  is_taken.resize(visibility.columns(), visibility.rows());
  is_taken.fill(0);
  for (const auto& [area, qp_offset] : source.regions) {
    const int right = std::min((area.x + area.width - 1) >> log2_cell, visibility.columns() - 1);
    const int bottom = std::min((area.y + area.height - 1) >> log2_cell, visibility.rows() - 1);
    const float factor = portable_exp2(-qp_offset / kQpPerDoubling);
    for (int row = area.y >> log2_cell; row <= bottom; ++row) {
      for (int column = area.x >> log2_cell; column <= right; ++column) {
        if (std::exchange(is_taken(column, row), 1) == 0) visibility(column, row) *= factor;
      }
    }
  }
}

}  // namespace tesela
