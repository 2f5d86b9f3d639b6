#pragma once

#include <array>
#include <cstdint>

#include "base/picture.h"
#include "coding/block_map.h"
#include "dsp/intra.h"

namespace tesela {

/// Which neighbours the blocks of one CTU may use (H.265 6.4.1). Places are in luma samples of the
/// picture, and (x, y) is always the top-left sample of a block in this CTU.
class Neighbourhood {
 public:
  Neighbourhood() = default;
  /// The map must have the slice and tile of this CTU, and of those before it.
  Neighbourhood(const BlockMap& map, int column, int row)
      : map_(&map), mask_((1 << map.log2_ctu_size()) - 1) {
    const auto shares_slice_and_tile = [&](int other_column, int other_row) {
      return other_column >= 0 && other_row >= 0 && other_column < map.ctu_columns() &&
             map.ctu(other_column, other_row) == map.ctu(column, row);
    };
    ctus_[0][0] = shares_slice_and_tile(column - 1, row - 1);
    ctus_[0][1] = shares_slice_and_tile(column, row - 1);
    ctus_[1][0] = shares_slice_and_tile(column - 1, row);
    ctus_[1][1] = true;
    above_right_ctu_ = shares_slice_and_tile(column + 1, row - 1);
  }

  const BlockMap& map() const { return *map_; }

  bool has_left(int x) const { return ctus_[1][is_inside(x)]; }
  bool has_above(int y) const { return ctus_[is_inside(y)][1]; }
  bool has_above_left(int x, int y) const { return ctus_[is_inside(y)][is_inside(x)]; }

  /// Of the sample (x + width, y - 1).
  bool has_above_right(int x, int y, int width) const {
    const int right = x + width;
    if (right >= map_->width()) return false;
    if (!is_inside(y)) return is_inside(right) ? ctus_[0][1] : above_right_ctu_;
    // In z-order, the coordinate that differs in the higher bit decides.
    return !has_lower_top_bit(y ^ (y - 1), x ^ right);
  }

  /// Of the sample (x - 1, y + height).
  bool has_below_left(int x, int y, int height) const {
    const int below = y + height;
    if (below >= map_->height() || !is_inside(below)) return false;
    if (!is_inside(x)) return ctus_[1][0];
    return has_lower_top_bit(y ^ below, x ^ (x - 1));
  }

  /// ctxInc of cu_skip_flag.
  int skip_context(int x, int y) const {
    return (has_left(x) && map_->unit(x - 1, y).is_skipped()) +
           (has_above(y) && map_->unit(x, y - 1).is_skipped());
  }

  /// ctxInc of split_cu_flag.
  int split_context(int x, int y, int log2_size) const {
    return (has_left(x) && map_->unit(x - 1, y).log2_size() < log2_size) +
           (has_above(y) && map_->unit(x, y - 1).log2_size() < log2_size);
  }

  /// candModeList (H.265 8.4.2). For the later parts of a unit, the map must have the unit itself.
  std::array<uint8_t, 3> most_probable_modes(int x, int y) const {
    const int left = has_left(x) ? mode_at(x - 1, y) : kDcMode;
    const int above = is_inside(y) ? mode_at(x, y - 1) : kDcMode;
    if (left != above) {
      if (left != kPlanarMode && above != kPlanarMode) return modes(left, above, kPlanarMode);
      return modes(left, above, left + above == kDcMode ? kVerticalMode : kDcMode);
    }
    if (left <= kDcMode) return modes(kPlanarMode, kDcMode, kVerticalMode);
    return modes(left, 2 + ((left + 29) & 31), 2 + ((left - 1) & 31));
  }

  /// qPY_PRED of the quantisation group at (x, y) (H.265 8.6.1). `previous` is the QP of the last
  /// unit before the group, or the slice's at the start of a slice, tile or wavefront row.
  int predicted_qp(int x, int y, int previous) const {
    const int left = is_inside(x) ? map_->unit(x - 1, y).qp : previous;
    const int above = is_inside(y) ? map_->unit(x, y - 1).qp : previous;
    return (left + above + 1) >> 1;
  }

 private:
  static constexpr bool has_lower_top_bit(int a, int b) { return a < b && a < (a ^ b); }
  static constexpr std::array<uint8_t, 3> modes(int a, int b, int c) {
    return {static_cast<uint8_t>(a), static_cast<uint8_t>(b), static_cast<uint8_t>(c)};
  }

  /// Whether the sample before this coordinate lies in the same CTU.
  bool is_inside(int coordinate) const { return (coordinate & mask_) != 0; }
  int mode_at(int x, int y) const {
    return map_->unit(x, y).is_intra() ? map_->intra_mode(x, y) : kDcMode;
  }

  const BlockMap* map_ = nullptr;
  int mask_ = 0;
  bool ctus_[2][2] = {};  ///< Above-left and above; left and this one.
  bool above_right_ctu_ = false;
};

/// The intra_chroma_pred_mode that takes over the luma mode.
inline constexpr int kChromaFromLuma = 4;

/// The mode that predicts chroma, for an intra_chroma_pred_mode (H.265 8.4.3).
constexpr int chroma_intra_mode(int choice, int luma_mode, ChromaFormat format) {
  constexpr uint8_t kChoices[4] = {kPlanarMode, kVerticalMode, kHorizontalMode, kDcMode};
  constexpr uint8_t kHalfWidth[kIntraModes] = {0,  1,  2,  2,  2,  2,  3,  5,  7,  8,  10, 12,
                                               13, 15, 17, 18, 19, 20, 21, 22, 23, 23, 24, 24,
                                               25, 25, 26, 27, 27, 28, 28, 29, 29, 30, 31};
  int mode = luma_mode;
  if (choice != kChromaFromLuma) mode = kChoices[choice] == luma_mode ? 34 : kChoices[choice];
  return format == ChromaFormat::yuv422 ? kHalfWidth[mode] : mode;
}

}  // namespace tesela
