#pragma once

#include <array>

#include "decoder/slice_state.h"

namespace tesela {

/// Follows the quantiser through a slice (H.265 8.6.1), and reads the changes to it.
class QpReader {
 public:
  explicit QpReader(SliceState& state) : state_(state) {}

  /// At the start of a slice, a tile, or a wavefront row.
  void restart();

  /// For each node of the coding quadtree.
  void enter_node(int x, int y, int log2_size, bool splits) {
    if (splits ? log2_size == log2_group_size_ : log2_size >= log2_group_size_) {
      qp_ = state_.around.predicted_qp(x, y, qp_);
      awaits_delta_ = true;
    }
    if (log2_size >= log2_chroma_group_size_) awaits_chroma_offset_ = true;
  }

  /// For each transform unit with coefficients. `has_lossy_chroma` says that some are in chroma,
  /// and that the unit is not lossless.
  void read_changes(bool has_lossy_chroma) {
    if (awaits_delta_) read_delta();
    if (awaits_chroma_offset_ && has_lossy_chroma) read_chroma_offset();
  }

  /// QpY.
  int qp() const { return qp_; }
  /// See `dequant_scale`. Valid after `read_changes`.
  int scale(int plane) const { return scales_[plane]; }

 private:
  void read_delta();
  void read_chroma_offset();
  void update_scales();

  SliceState& state_;
  int qp_ = 0;
  ChromaQpOffsets unit_offsets_{};
  std::array<int, 3> scales_{};
  int log2_group_size_ = 0;
  int log2_chroma_group_size_ = 0;
  bool awaits_delta_ = false;
  bool awaits_chroma_offset_ = false;
};

}  // namespace tesela
