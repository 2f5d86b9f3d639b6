#pragma once

#include <array>
#include <cstdint>

#include "decoder/coefficient_reader.h"
#include "decoder/qp_reader.h"
#include "decoder/slice_state.h"
#include "syntax/partition.h"

namespace tesela {

/// The intra modes of one prediction block.
struct IntraModes {
  uint8_t luma = BlockCommand::kNotIntra;
  uint8_t chroma = BlockCommand::kNotIntra;
  bool chroma_follows_luma = true;
};

/// What a transform tree depends on.
struct ParsedUnit {
  CodingBlock block;
  bool is_intra = false;
  bool is_lossless = false;
  std::array<IntraModes, 4> modes{};  ///< By part.
};

/// Reads transform_tree(), and turns it into block commands and marks for deblocking.
class TransformReader {
 public:
  TransformReader(SliceState& state, QpReader& qp, InstructionSet set)
      : state_(state), qp_(qp), read_coefficients_(coefficient_reader_for(set)) {}

  void read(const ParsedUnit& unit);

 private:
  struct Node {
    int x;
    int y;
    int log2_size;
    int depth;
  };

  /// cbf_cb in bit 0 and cbf_cr in bit 2. The bit after each is for the lower block of 4:2:2.
  using ChromaFlags = unsigned;

  void read_tree(Node node, const IntraModes* modes, ChromaFlags parent);
  bool read_split(Node node);
  void read_rectangles(Node node, ChromaFlags parent);
  ChromaFlags read_chroma_flags(Node node, bool has_two_blocks, ChromaFlags parent);
  bool read_luma(Node node, const IntraModes& modes, ChromaFlags chroma);
  void read_chroma(Node node, const IntraModes& modes, ChromaFlags flags, bool follows_luma);
  int read_cross_component_scale(int plane);
  void read_residual(BlockCommand& block);
  void read_levels(BlockCommand& block, const CoefficientCoding& coding);
  void read_vector_form(BlockCommand& block);
  void read_untransformed(BlockCommand& block, CoefficientCoding& coding);

  SliceState& state_;
  QpReader& qp_;
  CoefficientReader read_coefficients_;
  const ParsedUnit* unit_ = nullptr;
  int max_depth_ = 0;
  bool must_split_root_ = false;
};

}  // namespace tesela
