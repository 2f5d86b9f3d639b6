#include "decoder/block_export.h"

#include <algorithm>

namespace tesela {

void export_units(const BlockMap& map, int row, std::vector<ExportedBlock>& blocks) {
  const int top = row << map.log2_ctu_size();
  const int bottom = std::min(top + (1 << map.log2_ctu_size()), map.height());
  for (int y = top; y < bottom; y += 8) {
    for (int x = 0; x < map.width();) {
      const UnitInfo unit = map.unit(x, y);
      const int size = 1 << unit.log2_size();
      if (y % size == 0) blocks.push_back({{x, y, size, size}, unit.qp});
      x += size;
    }
  }
}

void export_vectors(const RowCommands& commands, std::vector<ExportedVector>& vectors) {
  const InterCommand* inter = commands.inter.begin();
  const StripCommand* strip = commands.strips.begin();
  for (const CtuCommand& ctu : commands.ctus) {
    const auto add = [&](const Block& area, const Motion& motion) {
      for (int list = 0; list < 2; ++list) {
        if (!motion.uses(list)) continue;
        const Vector vector = motion.vector[list];
        const int64_t poc = ctu.slice->lists.of(motion, list).poc;
        vectors.push_back({area, vector.x, vector.y, static_cast<int>(poc - ctu.slice->poc)});
      }
    };
    for (const InterCommand* end = inter + ctu.inter_count; inter != end; ++inter) {
      add(inter->area(), inter->motion);
    }
    for (const StripCommand* end = strip + ctu.strip_count; strip != end; ++strip) {
      strip->for_each_strip(add);
    }
  }
}

}  // namespace tesela
