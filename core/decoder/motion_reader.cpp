#include "decoder/motion_reader.h"

#include "coding/motion_candidates.h"

namespace tesela {
namespace {

/// inter_pred_idc, as a bit for each list.
unsigned read_lists(SliceState& state, const CodingBlock& unit, const Block& block) {
  if (!state.header->is_b()) return 1;
  Context* contexts = state.contexts.inter_direction;
  const int depth = state.sps->log2_ctu_size - unit.log2_size;
  if (block.width + block.height != 12 && state.decode(contexts[depth])) return 3;
  return 1 + state.decode(contexts[4]);
}

int read_reference_index(SliceState& state, int list) {
  const int largest = state.header->reference_count[list] - 1;
  for (int index = 0; index < 2; ++index) {
    if (index == largest || !state.decode(state.contexts.reference_index[index])) return index;
  }
  return 2 + state.cabac.decode_bypass_unary(largest - 2);
}

Vector read_difference(SliceState& state) {
  Contexts& contexts = state.contexts;
  const bool has_x = state.decode(contexts.mvd_greater0);
  const bool has_y = state.decode(contexts.mvd_greater0);
  const bool is_x_large = has_x && state.decode(contexts.mvd_greater1);
  const bool is_y_large = has_y && state.decode(contexts.mvd_greater1);
  const auto read_component = [&state](bool is_large) {
    const int magnitude = is_large ? 2 + state.decode_exp_golomb(1) : 1;
    const int sign = -static_cast<int>(state.cabac.decode_bypass());
    return (magnitude ^ sign) - sign;
  };
  const int x = has_x ? read_component(is_x_large) : 0;
  const int y = has_y ? read_component(is_y_large) : 0;
  return {x, y};
}

}  // namespace

Motion read_merged_motion(SliceState& state, const CodingBlock& unit, int part) {
  const int largest = state.header->merge_candidates - 1;
  int index = 0;
  if (largest > 0 && state.decode(state.contexts.merge_index)) {
    for (index = 1; index < largest && state.cabac.decode_bypass();) ++index;
  }
  return merge_candidate(*state.slice, state.around, unit, part, index);
}

Motion read_explicit_motion(SliceState& state, const CodingBlock& unit, const Block& block) {
  const unsigned lists = read_lists(state, unit, block);
  Motion motion;
  for (int list = 0; list < 2; ++list) {
    if ((lists >> list & 1) == 0) continue;
    const int reference = read_reference_index(state, list);
    const bool has_difference = !(list == 1 && lists == 3 && state.header->mvd_l1_zero);
    const Vector difference = has_difference ? read_difference(state) : Vector{};
    const auto predictor = static_cast<int>(state.decode(state.contexts.mvp_flag));
    motion.reference[list] = static_cast<int8_t>(reference);
    motion.identity[list] = state.slice->lists.at(list, reference).identity;
    motion.vector[list] =
        vector_predictor(*state.slice, state.around, block, list, reference, predictor) +
        difference;
  }
  return motion;
}

}  // namespace tesela
