#pragma once

#include <array>
#include <cstdint>

#include "base/plane.h"
#include "coding/block_map.h"
#include "dsp/deblock.h"
#include "syntax/motion.h"
#include "syntax/sao_parameters.h"
#include "syntax/slice_header.h"

namespace tesela {

/// The loop filters work in place, one CTU row at a time. For each row, from the top:
///
///     Deblocker::filter_row     as soon as the row is reconstructed
///     SaoSearch::decide         in the encoder, for each of its CTUs
///     SaoFilter::filter_row     if Sps::sao
///
/// These calls must not overlap, but rows below may be reconstructed meanwhile: a row's last eight
/// lines, from which the next row is predicted, are left alone until that row is filtered.
/// Afterwards all but the last kFilterLag luma lines, and their chroma, are final.
inline constexpr int kFilterLag = 12;

/// The number of luma lines that are final once CTU row `row` has been filtered.
inline int lines_filtered(const BlockMap& blocks, int row) {
  if (row + 1 == blocks.ctu_rows()) return blocks.height();
  return ((row + 1) << blocks.log2_ctu_size()) - kFilterLag;
}

/// A set of a CTU's 8x8 cells: bit `8 * row + column`.
using CellMask = uint64_t;

inline constexpr CellMask kFirstCellColumn = 0x0101010101010101;

/// The first `count` rows, 1 to 8.
constexpr CellMask cell_rows(int count) { return ~CellMask{0} >> (64 - 8 * count); }
/// The first `count` columns, 1 to 8.
constexpr CellMask cell_columns(int count) { return kFirstCellColumn * ((1U << count) - 1); }

/// The boundary strengths (H.265 8.7.2.4) on one side of each cell.
struct EdgeStrengths {
  std::array<CellMask, 2> segment{};  ///< At least 1, in the first and the second four samples.
  CellMask intra = 0;                 ///< 2, in both.
};

/// What the loop filters need to know of a picture, beyond its BlockMap. Places are in luma
/// samples. Blocks are marked once they are final, after those to their left and above; marking
/// writes to the block's own CTU only, so rows may run as a wavefront. Slices without deblocking
/// must be marked too, if the picture has others.
class FilterMap {
 public:
  /// `blocks` must have its size, and CtuInfo::tile must be TileId. All three must outlive the
  /// filtering of the picture.
  void begin_picture(const Sps& sps, const Pps& pps, const BlockMap& blocks);

  /// Clears the marks of a CTU, and switches its SAO off.
  void begin_ctu(int column, int row, const SliceParameters& slice) {
    Ctu& ctu = ctus_(column, row);
    ctu = {};
    ctu.deblocking = slice.deblocking;
    ctu.across_slices = slice.loop_filter_across_slices;
  }

  /// For each luma transform block of an intra unit, with coefficients or not, and each PCM unit.
  void mark_intra(int x, int y, int log2_size) {
    Ctu& ctu = ctu_at(x, y);
    const Outline outline = outline_of(x, y, log2_size);
    for (const int direction : {kVerticalEdge, kHorizontalEdge}) {
      ctu.leading[direction].intra |= outline.leading[direction];
      ctu.trailing[direction].intra |= outline.trailing[direction];
    }
  }

  /// For each luma transform block of an inter unit that has coefficients. Others need no call.
  void mark_coefficients(int x, int y, int log2_size) {
    Ctu& ctu = ctu_at(x, y);
    const Outline outline = outline_of(x, y, log2_size);
    if (log2_size == 2) return mark_quarter(ctu, outline.leading[0], (x >> 2) & 1, (y >> 2) & 1);
    for (const int direction : {kVerticalEdge, kHorizontalEdge}) {
      for (CellMask& cells : ctu.leading[direction].segment) cells |= outline.leading[direction];
      for (CellMask& cells : ctu.trailing[direction].segment) cells |= outline.trailing[direction];
    }
  }

  /// The same for a rectangular block.
  void mark_coefficients(const Block& block);

  /// For each inter prediction block, once it and its neighbours are in the BlockMap.
  void mark_prediction(const Block& block);

  /// A plane for which the slice has no SAO must stay off.
  SaoParameters& sao(int column, int row) { return ctus_(column, row).sao; }
  const SaoParameters& sao(int column, int row) const { return ctus_(column, row).sao; }

  const Sps& sps() const { return *sps_; }
  const Pps& pps() const { return *pps_; }
  const BlockMap& blocks() const { return *blocks_; }
  const Deblocking& deblocking(int column, int row) const { return ctus_(column, row).deblocking; }

  /// Whether the filters reach from a CTU into the one `across` and `down` from it: that lies in
  /// the picture, and behind no closed boundary of a slice or tile.
  bool reaches(int column, int row, int across, int down) const;

  /// The edges to deblock at the left or top of those of a CTU's cells that are in `cells`.
  EdgeStrengths strengths(EdgeDirection direction, int column, int row, CellMask cells) const;

 private:
  // All arrays of two are indexed by EdgeDirection.
  struct Ctu {
    std::array<EdgeStrengths, 2> leading;   ///< At the left or top of each cell.
    std::array<EdgeStrengths, 2> trailing;  ///< At its right or bottom.
    /// For each column or row of cells, a bit for each four samples along its trailing side, set
    /// where a prediction block begins. In between, the motion need not be compared again.
    std::array<std::array<uint16_t, 8>, 2> motion_starts{};
    Deblocking deblocking;
    bool across_slices = true;
    SaoParameters sao;
  };

  struct Outline {
    std::array<CellMask, 2> leading;
    std::array<CellMask, 2> trailing;
  };

  Ctu& ctu_at(int x, int y) { return ctus_(x >> log2_ctu_size_, y >> log2_ctu_size_); }
  int inside_ctu(int place) const { return place & ((1 << log2_ctu_size_) - 1); }

  /// The outer cells of a square; for 4x4 samples, the cell they lie in.
  Outline outline_of(int x, int y, int log2_size) const {
    const int last = ((1 << log2_size) - 1) >> 3;
    const int first = (inside_ctu(y) & ~7) + (inside_ctu(x) >> 3);
    const CellMask left = (kFirstCellColumn >> (56 - 8 * last)) << first;
    const CellMask top = ((CellMask{2} << last) - 1) << first;
    return {{left, top}, {left << last, top << (8 * last)}};
  }

  static void mark_quarter(Ctu& ctu, CellMask cell, int right, int lower) {
    (right ? ctu.trailing : ctu.leading)[kVerticalEdge].segment[lower] |= cell;
    (lower ? ctu.trailing : ctu.leading)[kHorizontalEdge].segment[right] |= cell;
  }

  template <EdgeDirection kDirection>
  void mark_motion_edge(Ctu& ctu, const Block& block, const Motion& motion);

  const Sps* sps_ = nullptr;
  const Pps* pps_ = nullptr;
  const BlockMap* blocks_ = nullptr;
  int log2_ctu_size_ = 4;
  Grid<Ctu> ctus_;
};

}  // namespace tesela
