#pragma once

#include "decoder/qp_reader.h"
#include "decoder/slice_state.h"
#include "decoder/transform_reader.h"

namespace tesela {

/// Reads coding_tree_unit() into the commands and maps of a SliceState.
class CtuReader {
 public:
  CtuReader(SliceState& state, InstructionSet set)
      : state_(state), qp_(state), transforms_(state, qp_, set) {}

  /// At the start of a slice, a tile, or a wavefront row.
  void restart_qp() { qp_.restart(); }

  void read(int column, int row);

  /// Stands in for a CTU that is lost: it repeats the slice's first reference, or else is grey.
  void conceal(int column, int row);

 private:
  template <typename Visit>
  void for_each_child(int x, int y, int log2_size, Visit visit);
  bool is_in_picture(int x, int y, int log2_size) const;

  void read_quadtree(int x, int y, int log2_size);
  void read_unit(int x, int y, int log2_size);
  Partition read_inter_partition(int log2_size);
  bool read_inter_unit(ParsedUnit& unit);
  void add_motion(const Block& block, const Motion& motion);
  void read_any_strips(const CodingBlock& block);
  bool read_intra_unit(ParsedUnit& unit);
  void read_intra_modes(ParsedUnit& unit);
  void read_pcm(const CodingBlock& block, const PcmParameters& pcm);
  void conceal_block(int x, int y, int log2_size);

  SliceState& state_;
  QpReader qp_;
  TransformReader transforms_;
};

}  // namespace tesela
