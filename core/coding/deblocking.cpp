#include "coding/deblocking.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "base/arithmetic.h"
#include "coding/quantiser.h"

namespace tesela {
namespace {

/// H.265 table 8-12.
constexpr uint8_t kBeta[52] = {0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,
                               0,  0,  0,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                               16, 17, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38,
                               40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62, 64};
constexpr uint8_t kTc[54] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0,  0,  0,  0,  0,  0,  0,  0,  0,
                             1, 1, 1, 1, 1, 1, 1, 1, 1, 2,  2,  2,  2,  3,  3,  3,  3,  4,
                             4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 22, 24};

/// A table with the clipping of its index built in, for any index from -128 to 127.
class ClippedTable {
 public:
  template <int kSize>
  explicit constexpr ClippedTable(const uint8_t (&values)[kSize]) {
    for (int index = INT8_MIN; index <= INT8_MAX; ++index) {
      values_[static_cast<uint8_t>(index)] = values[clip(index, 0, kSize - 1)];
    }
  }
  int operator[](int index) const { return values_[static_cast<uint8_t>(index)]; }

 private:
  std::array<uint8_t, 256> values_{};
};

constexpr ClippedTable kBetaByQp(kBeta);
constexpr ClippedTable kTcByQp(kTc);

int mean_qp(UnitInfo p, UnitInfo q) { return (p.qp + q.qp + 1) >> 1; }
int16_t keep_flag(UnitInfo unit) { return unit.bits & UnitInfo::kUnfiltered; }

/// Gathers the edges of a run of CTUs into lists, and filters them while their samples are in the
/// first-level cache.
template <typename Pixel>
class EdgeBatch {
 public:
  EdgeBatch(const DeblockKernels<Pixel>& kernels, Picture& picture, const FilterMap& map)
      : kernels_(kernels), picture_(picture), format_(picture.format()), map_(map) {
    for (int cell = 0; cell < 64; ++cell) {
      cells_[cell] = {
          static_cast<int>((cell >> 3) * map.blocks().unit_stride()) + (cell & 7),
          static_cast<int>((cell & ~7) * picture.plane<Pixel>(0).stride) + (cell & 7) * 8};
    }
  }

  /// Filters the left and top edges of `cells`, in each CTU of a row.
  void filter(int row, CellMask cells) {
    // A CTU's horizontal edges wait for the vertical edge at its right.
    const int columns = map_.blocks().ctu_columns();
    add<kVerticalEdge>(0, row, cells);
    for (int column = 0; column < columns; ++column) {
      if (column + 1 < columns) add<kVerticalEdge>(column + 1, row, cells);
      add<kHorizontalEdge>(column, row, cells);
      if (luma_[0].count + luma_[1].count + chroma_[0].count + chroma_[1].count >= kBatch) flush();
    }
    flush();
  }

 private:
  static constexpr size_t kBatch = 128;

  struct List {
    /// Two CTUs, each with two pieces for each cell, may come on top of a batch.
    EdgePiece pieces[kBatch + 2 * 2 * 64];
    size_t count = 0;

    std::span<const EdgePiece> take() { return {pieces, std::exchange(count, 0)}; }
  };

  /// How far a cell is from the first of its CTU.
  struct CellOffsets {
    int unit;
    int luma;
  };

  /// What the edges of one direction in one CTU have in common.
  struct Place {
    int x;
    int y;
    const UnitInfo* units;
    ptrdiff_t to_p;  ///< From the unit after an edge to the one before it.
    Deblocking offsets;
  };

  template <EdgeDirection kDirection>
  void add(int column, int row, CellMask cells) {
    const EdgeStrengths strengths = map_.strengths(kDirection, column, row, cells);
    if ((strengths.segment[0] | strengths.segment[1]) == 0) return;

    const BlockMap& blocks = map_.blocks();
    const int x = column << blocks.log2_ctu_size();
    const int y = row << blocks.log2_ctu_size();
    const Place place{x, y, &blocks.unit(x, y),
                      kDirection == kVerticalEdge ? -1 : -blocks.unit_stride(),
                      map_.deblocking(column, row)};
    add_luma(luma_[kDirection], place, strengths);
    if (strengths.intra != 0 && format_.planes() > 1)
      add_chroma<kDirection>(place, strengths.intra);
  }

  void add_luma(List& list, Place place, EdgeStrengths strengths) {
    const int stride = static_cast<int>(picture_.plane<Pixel>(0).stride);
    const int origin = place.y * stride + place.x;
    const int scale = sizeof(Pixel) == 1 ? 0 : format_.luma_depth - 8;
    EdgePiece* piece = list.pieces + list.count;
    for (CellMask left = strengths.segment[0] | strengths.segment[1]; left != 0; left &= left - 1) {
      const int cell = std::countr_zero(left);
      const UnitInfo* unit = place.units + cells_[cell].unit;
      const UnitInfo p = unit[place.to_p];
      const UnitInfo q = *unit;
      const int qp = mean_qp(p, q);
      const auto has = [bit = left & -left](CellMask mask) { return (mask & bit) != 0; };
      const int tc = kTcByQp[qp + 2 * has(strengths.intra) + place.offsets.tc_offset] << scale;
      piece->offset = origin + cells_[cell].luma;
      piece->tc[0] = static_cast<int16_t>(tc * has(strengths.segment[0]));
      piece->tc[1] = static_cast<int16_t>(tc * has(strengths.segment[1]));
      piece->beta = static_cast<int16_t>(kBetaByQp[qp + place.offsets.beta_offset] << scale);
      piece->keep_p = keep_flag(p);
      piece->keep_q = keep_flag(q);
      piece += tc != 0;
    }
    list.count = piece - list.pieces;
  }

  template <EdgeDirection kDirection>
  void add_chroma(Place place, CellMask cells) {
    constexpr bool kVertical = kDirection == kVerticalEdge;
    const int shift_x = format_.shift_x(1);
    const int shift_y = format_.shift_y(1);
    // Chroma edges lie on a grid of eight chroma samples.
    if (kVertical && shift_x != 0) cells &= 0x5555555555555555;
    if (!kVertical && shift_y != 0) cells &= 0x00FF00FF00FF00FF;
    const bool two_pieces = (kVertical ? shift_y : shift_x) == 0;
    const int stride = static_cast<int>(picture_.plane<Pixel>(1).stride);

    List& list = chroma_[kDirection];
    for (; cells != 0; cells &= cells - 1) {
      const int cell = std::countr_zero(cells);
      const UnitInfo* unit = place.units + cells_[cell].unit;
      const UnitInfo p = unit[place.to_p];
      const UnitInfo q = *unit;
      const int x = (place.x + (cell & 7) * 8) >> shift_x;
      const int y = (place.y + (cell & ~7)) >> shift_y;
      EdgePiece piece{y * stride + x, {}, 0, keep_flag(p), keep_flag(q)};
      for (int plane = 0; plane < 2; ++plane) {
        const int qp =
            map_chroma_qp(mean_qp(p, q) + map_.pps().chroma_qp_offset[plane], format_.chroma);
        const int tc = kTcByQp[qp + 2 + place.offsets.tc_offset];
        piece.tc[plane] = static_cast<int16_t>(tc << (format_.chroma_depth - 8));
      }
      list.pieces[list.count++] = piece;
      if (!two_pieces) continue;
      piece.offset += kVertical ? 4 * stride : 4;
      list.pieces[list.count++] = piece;
    }
  }

  void flush() {
    for (const int direction : {kVerticalEdge, kHorizontalEdge}) {
      if (luma_[direction].count == 0) continue;
      kernels_.luma[direction](picture_.plane<Pixel>(0), luma_[direction].take(),
                               format_.luma_depth);
    }
    for (const int direction : {kVerticalEdge, kHorizontalEdge}) {
      if (chroma_[direction].count == 0) continue;
      kernels_.chroma[direction](picture_.plane<Pixel>(1), picture_.plane<Pixel>(2).data,
                                 chroma_[direction].take(), format_.chroma_depth);
    }
  }

  const DeblockKernels<Pixel>& kernels_;
  Picture& picture_;
  const PictureFormat format_;
  const FilterMap& map_;
  CellOffsets cells_[64];
  List luma_[2];
  List chroma_[2];
};

}  // namespace

template <typename Pixel>
int Deblocker<Pixel>::filter_row(Picture& picture, const FilterMap& map, int row) const {
  const BlockMap& blocks = map.blocks();
  const CellMask upper_cells = cell_rows((1 << (blocks.log2_ctu_size() - 3)) - 1);
  const bool is_last = row + 1 == blocks.ctu_rows();
  EdgeBatch<Pixel> batch(kernels_, picture, map);
  if (row > 0) batch.filter(row - 1, ~upper_cells);
  batch.filter(row, is_last ? ~CellMask{0} : upper_cells);
  return lines_filtered(blocks, row);
}

template class Deblocker<uint8_t>;
template class Deblocker<uint16_t>;

}  // namespace tesela
