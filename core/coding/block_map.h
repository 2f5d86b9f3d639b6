#pragma once

#include <cstdint>
#include <cstring>

#include "base/plane.h"
#include "syntax/motion.h"

namespace tesela {

/// What neighbours and the loop filters need to know of a coding unit.
struct alignas(2) UnitInfo {
  static constexpr uint8_t kSizeMask = 7;
  static constexpr uint8_t kSkipped = 8;
  static constexpr uint8_t kIntra = 16;
  /// The loop filters leave its samples alone: lossless, or PCM with pcm_loop_filter_disabled_flag.
  static constexpr uint8_t kUnfiltered = 32;

  int8_t qp = 0;     ///< QpY.
  uint8_t bits = 0;  ///< log2 of the size, and the flags above.

  constexpr UnitInfo() = default;
  constexpr UnitInfo(int log2_of_size, int luma_qp, int flags)
      : qp(static_cast<int8_t>(luma_qp)), bits(static_cast<uint8_t>(log2_of_size | flags)) {}

  constexpr int log2_size() const { return bits & kSizeMask; }
  constexpr bool is_skipped() const { return (bits & kSkipped) != 0; }
  constexpr bool is_intra() const { return (bits & kIntra) != 0; }
  constexpr bool is_unfiltered() const { return (bits & kUnfiltered) != 0; }
};

struct CtuInfo {
  int32_t slice = -1;  ///< Any number that all segments of a slice share, and no other slice.
  int32_t tile = 0;

  bool operator==(const CtuInfo&) const = default;
};

/// The decisions made so far in a picture. Places are in luma samples. Nothing is cleared between
/// pictures, and anything may be overwritten.
class BlockMap {
 public:
  void resize(int width, int height, int log2_ctu_size);

  int width() const { return width_; }
  int height() const { return height_; }
  int log2_ctu_size() const { return log2_ctu_size_; }
  int ctu_columns() const { return ctus_.columns(); }
  int ctu_rows() const { return ctus_.rows(); }

  CtuInfo& ctu(int column, int row) { return ctus_(column, row); }
  const CtuInfo& ctu(int column, int row) const { return ctus_(column, row); }
  void fill_ctus(CtuInfo info) { ctus_.fill(info); }

  /// Valid for every sample. Cells are 8x8, and those of a row are adjacent in memory.
  const UnitInfo& unit(int x, int y) const { return units_(x >> 3, y >> 3); }
  ptrdiff_t unit_stride() const { return units_.columns(); }
  /// Valid in the right column and bottom row of an intra unit's prediction blocks.
  int intra_mode(int x, int y) const { return intra_modes_(x >> 2, y >> 2); }
  /// Valid in the right column and bottom row of an inter unit's prediction blocks: ask `unit`
  /// first. Cells are 4x4, and those of a row are adjacent in memory.
  const Motion& motion(int x, int y) const { return motion_(x >> 2, y >> 2); }
  ptrdiff_t motion_stride() const { return motion_.columns(); }

  void set_unit(int x, int y, UnitInfo info) {
    UnitInfo* first = &units_(x >> 3, y >> 3);
    switch (info.log2_size()) {
      case 3:
        *first = info;
        return;
      case 4:
        return fill_units<2>(first, info);
      case 5:
        return fill_units<4>(first, info);
      default:
        return fill_units<8>(first, info);
    }
  }

  /// Changes the QP alone, so other threads may read the unit's flags meanwhile.
  void set_qp(int x, int y, int log2_size, int qp) {
    const int cells = 1 << (log2_size - 3);
    for (int row = 0; row < cells; ++row) {
      UnitInfo* first = &units_(x >> 3, (y >> 3) + row);
      for (int column = 0; column < cells; ++column) first[column].qp = static_cast<int8_t>(qp);
    }
  }

  /// A PCM unit must be given the DC mode.
  void set_intra_mode(int x, int y, int log2_size, int mode) {
    const int last = (1 << (log2_size - 2)) - 1;
    const ptrdiff_t stride = intra_modes_.columns();
    uint8_t* first = &intra_modes_(x >> 2, y >> 2);
    for (int i = 0; i <= last; ++i) {
      first[i * stride + last] = static_cast<uint8_t>(mode);
      first[last * stride + i] = static_cast<uint8_t>(mode);
    }
  }

  /// `motion` must carry its identities: see ReferenceLists::identified.
  void set_motion(const Block& block, Motion motion) {
    const int columns = block.width >> 2;
    const ptrdiff_t stride = motion_.columns();
    Motion* row = &motion_(block.x >> 2, block.y >> 2);
    for (int rows = block.height >> 2; rows > 1; --rows, row += stride) row[columns - 1] = motion;
    for (int column = 0; column < columns; ++column) row[column] = motion;
  }

 private:
  template <int kCells>
  void fill_units(UnitInfo* first, UnitInfo info) {
    UnitInfo row[kCells];
    for (UnitInfo& cell : row) cell = info;
    const ptrdiff_t stride = units_.columns();
    for (int i = 0; i < kCells; ++i) std::memcpy(first + i * stride, row, sizeof(row));
  }

  int width_ = 0;
  int height_ = 0;
  int log2_ctu_size_ = 4;
  Grid<CtuInfo> ctus_;
  Grid<UnitInfo> units_;
  Grid<uint8_t> intra_modes_;
  Grid<Motion> motion_;
};

/// A block's motion as later pictures see it. The default value is that of an intra block.
struct StoredMotion {
  enum Kind : uint8_t { kUnused, kShortTerm, kLongTerm };

  std::array<Vector, 2> vector{};
  /// The picture's order count minus its reference's, clipped as for scaling.
  std::array<int8_t, 2> distance{};
  std::array<Kind, 2> kind{};
};

/// The motion at every 16th sample, kept with a reference picture (H.265 8.5.3.2.8).
class TemporalMotion {
 public:
  void resize(int width, int height) { cells_.resize((width + 15) >> 4, (height + 15) >> 4); }

  const StoredMotion& at(int x, int y) const { return cells_(x >> 4, y >> 4); }

  /// Whether `set` would store anything.
  static constexpr bool samples(const Block& block) {
    return (-block.x & 15) < block.width && (-block.y & 15) < block.height;
  }
  /// For every block, intra ones too, once it is final. See SliceContext::stored.
  void set(const Block& block, StoredMotion motion) {
    const int first_column = (block.x + 15) >> 4;
    const int end_column = (block.x + block.width + 15) >> 4;
    const int end_row = (block.y + block.height + 15) >> 4;
    for (int row = (block.y + 15) >> 4; row < end_row; ++row) {
      StoredMotion* cells = &cells_(0, row);
      for (int column = first_column; column < end_column; ++column) cells[column] = motion;
    }
  }

 private:
  Grid<StoredMotion> cells_;
};

}  // namespace tesela
