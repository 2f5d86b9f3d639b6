#include "encoder/rate/regions.h"

#include <algorithm>

#include "encoder/rate/quantiser.h"

namespace tesela {

void weigh_regions(const Config& config, SourcePicture& source) {
  if (source.regions.empty() || !config.varies_qp()) return;
  const int cell = 1 << config.log2_cell_size();
  for (int row = 0; row < source.visibility.rows(); ++row) {
    for (int column = 0; column < source.visibility.columns(); ++column) {
      const auto region = std::ranges::find_if(source.regions, [&](const Region& other) {
        const Block& area = other.area;
        return area.x < (column + 1) * cell && area.x + area.width > column * cell &&
               area.y < (row + 1) * cell && area.y + area.height > row * cell;
      });
      if (region == source.regions.end()) continue;
      source.visibility(column, row) *= portable_exp2(-region->qp_offset / kQpPerDoubling);
    }
  }
}

}  // namespace tesela
