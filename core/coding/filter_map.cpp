#include "coding/filter_map.h"

#include <algorithm>
#include <bit>
#include <tuple>

namespace tesela {
namespace {

/// Whether two vectors are a whole sample or more apart.
bool far_apart(Vector a, Vector b) {
  return (static_cast<unsigned>(a.x - b.x + 3) > 6) | (static_cast<unsigned>(a.y - b.y + 3) > 6);
}

/// The same for the same reference picture in either list, and -1 for an unused list.
int picture_of(const Motion& motion, int list) {
  return motion.identity[list] | (motion.reference[list] >> 7);
}

/// H.265 8.7.2.4: blocks are alike if their lists can be paired, straight or crosswise, with the
/// same pictures and near vectors. The outcome is hard to predict, so it takes no branch.
bool motion_differs(const Motion& p, const Motion& q) {
  const auto differs = [&](int p_list, int q_list) {
    return (picture_of(p, p_list) != picture_of(q, q_list)) |
           far_apart(p.vector[p_list], q.vector[q_list]);
  };
  return (differs(0, 0) | differs(1, 1)) & (differs(0, 1) | differs(1, 0));
}

/// Moves the even ones of 16 bits to the cells of the first column or row.
template <EdgeDirection kDirection>
CellMask cells_of_even_bits(unsigned bits) {
  CellMask cells = bits & 0x5555;
  if (kDirection == kVerticalEdge) {
    cells = (cells | cells << 24) & 0x000000FF000000FF;
    cells = (cells | cells << 12) & 0x000F000F000F000F;
    return (cells | cells << 6) & kFirstCellColumn;
  }
  cells = (cells | cells >> 1) & 0x3333;
  cells = (cells | cells >> 2) & 0x0F0F;
  return (cells | cells >> 4) & 0xFF;
}

}  // namespace

void FilterMap::begin_picture(const Sps& sps, const Pps& pps, const BlockMap& blocks) {
  sps_ = &sps;
  pps_ = &pps;
  blocks_ = &blocks;
  log2_ctu_size_ = blocks.log2_ctu_size();
  ctus_.resize(blocks.ctu_columns(), blocks.ctu_rows());
}

template <EdgeDirection kDirection>
void FilterMap::mark_motion_edge(Ctu& ctu, const Block& block, const Motion& motion) {
  constexpr bool kVertical = kDirection == kVerticalEdge;
  const int edge = kVertical ? block.x : block.y;
  const int end = edge + (kVertical ? block.width : block.height);
  const int first = inside_ctu(kVertical ? block.y : block.x) >> 2;
  const int count = (kVertical ? block.height : block.width) >> 2;
  if (end % 8 == 0) ctu.motion_starts[kDirection][inside_ctu(end - 1) >> 3] |= 1 << first;
  if (edge % 8 != 0 || edge == 0) return;

  const int x = block.x - kVertical;
  const int y = block.y - !kVertical;
  const Motion* neighbours = &blocks_->motion(x, y);
  const ptrdiff_t step = kVertical ? blocks_->motion_stride() : 1;
  const unsigned span = (1U << count) - 1;
  const unsigned recorded = ctu_at(x, y).motion_starts[kDirection][inside_ctu(edge - 1) >> 3];

  // An intra neighbour gives a meaningless answer, which its own strength overrides.
  unsigned differing = 0;
  for (unsigned starts = ((recorded >> first) & span) | 1; starts != 0; starts &= starts - 1) {
    const int start = std::countr_zero(starts);
    const unsigned differs = motion_differs(neighbours[start * step], motion);
    differing = (differing & ((1U << start) - 1)) | (-differs << start);
  }
  differing = (differing & span) << first;

  const int shift = kVertical ? inside_ctu(edge) >> 3 : inside_ctu(edge);
  ctu.leading[kDirection].segment[0] |= cells_of_even_bits<kDirection>(differing) << shift;
  ctu.leading[kDirection].segment[1] |= cells_of_even_bits<kDirection>(differing >> 1) << shift;
}

void FilterMap::mark_prediction(const Block& block) {
  Ctu& ctu = ctu_at(block.x, block.y);
  const Motion motion = blocks_->motion(block.x + block.width - 1, block.y + block.height - 1);
  mark_motion_edge<kVerticalEdge>(ctu, block, motion);
  mark_motion_edge<kHorizontalEdge>(ctu, block, motion);
}

bool FilterMap::reaches(int column, int row, int across, int down) const {
  const int other_column = column + across;
  const int other_row = row + down;
  if (other_column < 0 || other_column >= ctus_.columns()) return false;
  if (other_row < 0 || other_row >= ctus_.rows()) return false;

  const CtuInfo& own = blocks_->ctu(column, row);
  const CtuInfo& other = blocks_->ctu(other_column, other_row);
  if (own.tile != other.tile && !pps_->tiles.loop_filter_across) return false;
  if (own.slice == other.slice) return true;
  // The later slice decides.
  const bool own_is_later =
      std::tie(own.tile, row, column) > std::tie(other.tile, other_row, other_column);
  return (own_is_later ? ctus_(column, row) : ctus_(other_column, other_row)).across_slices;
}

EdgeStrengths FilterMap::strengths(EdgeDirection direction, int column, int row,
                                   CellMask cells) const {
  const Ctu& ctu = ctus_(column, row);
  if (!ctu.deblocking.enabled) return {};

  const int size = 1 << log2_ctu_size_;
  cells &= cell_columns(std::min(size, blocks_->width() - column * size) >> 3);
  cells &= cell_rows(std::min(size, blocks_->height() - row * size) >> 3);

  const bool vertical = direction == kVerticalEdge;
  const int across = vertical ? -1 : 0;
  const int down = vertical ? 0 : -1;
  const CellMask border = vertical ? kFirstCellColumn : cell_rows(1);
  const bool open = (cells & border) != 0 && reaches(column, row, across, down);
  if (!open) cells &= ~border;

  const EdgeStrengths& leading = ctu.leading[direction];
  const EdgeStrengths& trailing = ctu.trailing[direction];
  const EdgeStrengths& before =
      (open ? ctus_(column + across, row + down) : ctu).trailing[direction];
  const int step = vertical ? 1 : 8;
  const int last = step * (size / 8 - 1);
  const auto join = [&](CellMask own, CellMask inner, CellMask outer) {
    return (own | ((inner << step) & ~border) | ((outer >> last) & border)) & cells;
  };
  const CellMask intra = join(leading.intra, trailing.intra, before.intra);
  return {{intra | join(leading.segment[0], trailing.segment[0], before.segment[0]),
           intra | join(leading.segment[1], trailing.segment[1], before.segment[1])},
          intra};
}

}  // namespace tesela
