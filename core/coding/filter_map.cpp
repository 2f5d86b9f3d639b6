#include "coding/filter_map.h"

#include <algorithm>
#include <bit>
#include <tuple>

namespace tesela {
namespace {

// These few operations are in every baseline instruction set, and too brief for a kernel call.
using Components = int16_t __attribute__((vector_size(16)));
using Pair = uint64_t __attribute__((vector_size(16)));

/// Compares the motion of neighbours with that of one block (H.265 8.7.2.4). They are alike if
/// their lists can be paired, straight or crosswise, with the same pictures and near vectors. An
/// unused list has identity 0 and a zero vector, so it pairs only with another such.
class MotionComparer {
 public:
  explicit MotionComparer(const Motion& motion)
      : vectors_(
            std::bit_cast<Components>(Pair{vectors_of(motion), std::rotl(vectors_of(motion), 32)})),
        pictures_(pictures_of(motion)) {}

  /// The outcome is hard to predict, so this takes no branch.
  bool differs(const Motion& other) const {
    const auto theirs = std::bit_cast<Components>(Pair{vectors_of(other), vectors_of(other)});
    const Components high = theirs > vectors_ ? theirs : vectors_;
    const Components low = theirs < vectors_ ? theirs : vectors_;
    const Pair whole_samples = std::bit_cast<Pair>(distance(high, low) >> 2);
    const uint64_t straight = whole_samples[0] | (pictures_of(other) ^ pictures_);
    const uint64_t crosswise = whole_samples[1] | (pictures_of(other) ^ std::rotl(pictures_, 8));
    return std::min(straight, crosswise) != 0;
  }

 private:
  using Distances = uint16_t __attribute__((vector_size(16)));

  static Distances distance(Components high, Components low) {
    return std::bit_cast<Distances>(high) - std::bit_cast<Distances>(low);
  }
  static uint64_t vectors_of(const Motion& motion) {
    return std::bit_cast<uint64_t>(motion.vector);
  }
  static uint16_t pictures_of(const Motion& motion) {
    return std::bit_cast<uint16_t>(motion.identity);
  }

  Components vectors_;  ///< Both lists, straight and then crosswise.
  uint16_t pictures_;
};

/// EdgeStrengths::segment for a CTU's left or top edge, from each of its segments on.
template <EdgeDirection kDirection>
constexpr auto kSegmentsFrom = [] {
  std::array<std::array<CellMask, 2>, 17> from{};
  for (int segment = 15; segment >= 0; --segment) {
    from[segment] = from[segment + 1];
    from[segment][segment % 2] |= CellMask{1}
                                  << (segment / 2 * (kDirection == kVerticalEdge ? 8 : 1));
  }
  return from;
}();

}  // namespace

void FilterMap::begin_picture(const Sps& sps, const Pps& pps, const BlockMap& blocks) {
  sps_ = &sps;
  pps_ = &pps;
  blocks_ = &blocks;
  log2_ctu_size_ = blocks.log2_ctu_size();
  ctus_.resize(blocks.ctu_columns(), blocks.ctu_rows());
}

template <EdgeDirection kDirection>
[[gnu::always_inline]] inline void FilterMap::mark_motion_edge(Ctu& ctu, const Block& block,
                                                               const Motion& motion) {
  constexpr bool kVertical = kDirection == kVerticalEdge;
  const int edge = kVertical ? block.x : block.y;
  const int end = edge + (kVertical ? block.width : block.height);
  const int first = inside_ctu(kVertical ? block.y : block.x) >> 2;
  const int count = (kVertical ? block.height : block.width) >> 2;
  // A block that ends within a cell leaves a needless start, which does no harm.
  ctu.motion_starts[kDirection][inside_ctu(end - 1) >> 3] |= 1 << first;
  if (edge % 8 != 0 || edge == 0) return;

  const int x = block.x - kVertical;
  const int y = block.y - !kVertical;
  const Motion* neighbours = &blocks_->motion(x, y);
  const ptrdiff_t step = kVertical ? blocks_->motion_stride() : 1;
  const unsigned span = (1U << count) - 1;
  const unsigned recorded = ctu_at(x, y).motion_starts[kDirection][inside_ctu(edge - 1) >> 3];
  const auto from = [&](int segment) {
    return std::bit_cast<Pair>(kSegmentsFrom<kDirection>[first + segment]);
  };

  // An intra neighbour gives a meaningless answer, which its own strength overrides.
  const MotionComparer comparer(motion);
  Pair differing = from(0) & -CellMask{comparer.differs(*neighbours)};
  for (unsigned starts = (recorded >> first) & span & ~1U; starts != 0; starts &= starts - 1) {
    const int start = std::countr_zero(starts);
    const CellMask differs = -CellMask{comparer.differs(neighbours[start * step])};
    differing ^= (differing ^ differs) & from(start);
  }
  differing = (differing & ~from(count)) << (kVertical ? inside_ctu(edge) >> 3 : inside_ctu(edge));
  ctu.leading[kDirection].segment[0] |= differing[0];
  ctu.leading[kDirection].segment[1] |= differing[1];
}

void FilterMap::mark_coefficients(const Block& block) {
  Ctu& ctu = ctu_at(block.x, block.y);
  const auto mark_sides = [&](EdgeDirection direction, int edge, int thickness, int start,
                              int length) {
    const auto& from =
        direction == kVerticalEdge ? kSegmentsFrom<kVerticalEdge> : kSegmentsFrom<kHorizontalEdge>;
    const int step = direction == kVerticalEdge ? 1 : 8;
    const int end = edge + thickness;
    for (int half = 0; half < 2; ++half) {
      const CellMask cells = from[start / 4][half] & ~from[(start + length) / 4][half];
      if (edge % 8 == 0) ctu.leading[direction].segment[half] |= cells << (edge / 8 * step);
      if (end % 8 == 0) ctu.trailing[direction].segment[half] |= cells << ((end / 8 - 1) * step);
    }
  };
  mark_sides(kVerticalEdge, inside_ctu(block.x), block.width, inside_ctu(block.y), block.height);
  mark_sides(kHorizontalEdge, inside_ctu(block.y), block.height, inside_ctu(block.x), block.width);
}

void FilterMap::mark_prediction(const Block& block) {
  Ctu& ctu = ctu_at(block.x, block.y);
  const Motion& motion = blocks_->motion(block.x + block.width - 1, block.y);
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
