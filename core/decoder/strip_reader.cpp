#include "decoder/strip_reader.h"

namespace tesela {
namespace {

Strip read_strip(SliceState& state, StripScale scale) {
  StripContexts& contexts = state.contexts.strips;
  if (state.decode(contexts.plain)) return plain_strip(scale.log2_size);
  const auto two_bins = [&state](Context* tree) {
    const unsigned high = state.decode(tree[0]);
    return static_cast<int>(2 * high + state.decode(tree[1 + high]));
  };
  const int blend = two_bins(contexts.blend);
  int width = (1 + two_bins(contexts.quarters[blend])) * scale.quarter();
  if (scale.trim_bits() > 0 && state.decode(contexts.trimmed[blend])) {
    width -= static_cast<int>(state.cabac.decode_bypass(scale.trim_bits())) << scale.log2_step;
  }
  int slant = 0;
  if (state.decode(contexts.slanted[blend])) {
    const auto shape = static_cast<int>(state.cabac.decode_bypass(2));
    slant = (1 + shape / 2) * (shape % 2 != 0 ? -1 : 1);
  }
  return {static_cast<uint8_t>(width), static_cast<StripBlend>(blend), static_cast<int8_t>(slant)};
}

}  // namespace

void read_strips(SliceState& state, const CodingBlock& unit, const Motion& own) {
  const StripMotions motions = strip_motions(state.around, unit);
  Strips strips = no_strips(motions, own);
  if (!strips.any_usable()) return;
  StripContexts& contexts = state.contexts.strips;
  if (!state.decode(contexts.present_for(strips, state.map->unit(unit.x, unit.y).is_skipped())))
    return;
  std::array<bool, 2> is_sent{strips.is_usable(kLeftStrip), strips.is_usable(kTopStrip)};
  if (strips.both_usable() && !state.decode(contexts.both)) {
    is_sent[state.decode(contexts.top_for(strips)) ? kLeftStrip : kTopStrip] = false;
  }
  for (const int side : {kLeftStrip, kTopStrip}) {
    if (!is_sent[side]) continue;
    strips.sides[side] = read_strip(state, {unit.log2_size, state.sps->log2_strip_step});
  }
  state.commands->add_strips({unit, strips, motions});
}

}  // namespace tesela
