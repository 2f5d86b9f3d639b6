#include "decoder/ctu_reader.h"

#include <algorithm>

#include "bitstream/bit_reader.h"
#include "decoder/motion_reader.h"
#include "decoder/sao_reader.h"
#include "decoder/strip_reader.h"

namespace tesela {
namespace {

/// The mode that rem_intra_luma_pred_mode names, by counting past the most probable ones.
int unlikely_mode(int remainder, std::array<uint8_t, 3> likely) {
  const int lowest = std::min({likely[0], likely[1], likely[2]});
  const int highest = std::max({likely[0], likely[1], likely[2]});
  int mode = remainder + (remainder >= lowest);
  mode += mode >= likely[0] + likely[1] + likely[2] - lowest - highest;
  return mode + (mode >= highest);
}

/// Calls `visit(plane, x, y, log2_size)` for the squares that make up a block in all planes.
template <typename Visit>
void for_each_square(const PictureFormat& format, const CodingBlock& block, Visit visit) {
  for (int plane = 0; plane < format.planes(); ++plane) {
    const int log2_size = block.log2_size - format.shift_x(plane);
    const int top = block.y >> format.shift_y(plane);
    for (int y = 0; y < block.size() >> format.shift_y(plane); y += 1 << log2_size) {
      visit(plane, block.x >> format.shift_x(plane), top + y, log2_size);
    }
  }
}

}  // namespace

void CtuReader::read(int column, int row) {
  if (state_.header->sao_luma || state_.header->sao_chroma) read_sao(state_, column, row);
  const int log2_size = state_.sps->log2_ctu_size;
  read_quadtree(column << log2_size, row << log2_size, log2_size);
}

template <typename Visit>
[[gnu::always_inline]] inline void CtuReader::for_each_child(int x, int y, int log2_size,
                                                             Visit visit) {
  const PictureFormat& format = state_.sps->format;
  const int half = 1 << (log2_size - 1);
  for (int index = 0; index < 4; ++index) {
    const int child_x = x + (index & 1) * half;
    const int child_y = y + (index >> 1) * half;
    if (child_x < format.width && child_y < format.height) visit(child_x, child_y);
  }
}

bool CtuReader::is_in_picture(int x, int y, int log2_size) const {
  const PictureFormat& format = state_.sps->format;
  return x + (1 << log2_size) <= format.width && y + (1 << log2_size) <= format.height;
}

void CtuReader::read_quadtree(int x, int y, int log2_size) {
  const bool splits =
      log2_size > state_.sps->log2_min_cu_size &&
      (!is_in_picture(x, y, log2_size) ||
       state_.decode(state_.contexts.split_cu[state_.around.split_context(x, y, log2_size)]));
  qp_.enter_node(x, y, log2_size, splits);
  if (!splits) return read_unit(x, y, log2_size);
  for_each_child(x, y, log2_size,
                 [&](int child_x, int child_y) { read_quadtree(child_x, child_y, log2_size - 1); });
}

[[gnu::always_inline]] inline void CtuReader::read_any_strips(const CodingBlock& block) {
  if (!state_.sps->has(FormatTool::strips)) return;
  read_strips(state_, block, state_.map->motion(block.x + block.size() - 1, block.y));
}

void CtuReader::read_unit(int x, int y, int log2_size) {
  Contexts& contexts = state_.contexts;
  const CodingBlock block{x, y, log2_size};
  const bool is_lossless =
      state_.pps->transquant_bypass && state_.decode(contexts.transquant_bypass);
  const int predicted_qp = qp_.qp();
  int flags = is_lossless ? UnitInfo::kUnfiltered : 0;

  const bool may_be_inter = !state_.header->is_intra();
  if (may_be_inter && state_.decode(contexts.skip[state_.around.skip_context(x, y)])) {
    state_.map->set_unit(x, y, {log2_size, predicted_qp, flags | UnitInfo::kSkipped});
    add_motion(block.area(), read_merged_motion(state_, block, 0));
    return read_any_strips(block);
  }

  ParsedUnit unit{block, !may_be_inter || state_.decode(contexts.pred_mode), is_lossless};
  if (unit.is_intra) flags |= UnitInfo::kIntra;
  state_.map->set_unit(x, y, {log2_size, predicted_qp, flags});
  const bool has_tree = unit.is_intra ? read_intra_unit(unit) : read_inter_unit(unit);
  if (!has_tree) return;
  transforms_.read(unit);
  if (qp_.qp() != predicted_qp) state_.map->set_unit(x, y, {log2_size, qp_.qp(), flags});
}

/// H.265 table 9-43.
Partition CtuReader::read_inter_partition(int log2_size) {
  Context* contexts = state_.contexts.part_mode;
  if (state_.decode(contexts[0])) return Partition::whole;
  const bool is_stacked = state_.decode(contexts[1]);
  if (log2_size == state_.sps->log2_min_cu_size) {
    if (is_stacked) return Partition::top_half;
    return log2_size == 3 || state_.decode(contexts[2]) ? Partition::left_half
                                                        : Partition::quarters;
  }
  if (!state_.sps->asymmetric_partitions || state_.decode(contexts[3])) {
    return is_stacked ? Partition::top_half : Partition::left_half;
  }
  const bool is_far = state_.cabac.decode_bypass();
  if (is_stacked) return is_far ? Partition::bottom_quarter : Partition::top_quarter;
  return is_far ? Partition::right_quarter : Partition::left_quarter;
}

/// Says whether a transform tree follows.
bool CtuReader::read_inter_unit(ParsedUnit& unit) {
  CodingBlock& block = unit.block;
  block.partition = read_inter_partition(block.log2_size);
  bool merges = false;
  for (int part = 0; part < part_count(block.partition); ++part) {
    const Block area = block.part(part);
    merges = state_.decode(state_.contexts.merge_flag);
    add_motion(area, merges ? read_merged_motion(state_, block, part)
                            : read_explicit_motion(state_, block, area));
  }
  if (block.partition == Partition::whole) read_any_strips(block);
  return (merges && block.partition == Partition::whole) || state_.decode(state_.contexts.root_cbf);
}

void CtuReader::add_motion(const Block& block, const Motion& motion) {
  state_.map->set_motion(block, motion);
  state_.filters->mark_prediction(block);
  state_.commands->add_inter(block, motion);
  if (TemporalMotion::samples(block)) state_.temporal->set(block, state_.slice->stored(motion));
}

/// Says whether a transform tree follows.
bool CtuReader::read_intra_unit(ParsedUnit& unit) {
  const Sps& sps = *state_.sps;
  CodingBlock& block = unit.block;
  state_.temporal->set(block.area(), {});
  if (block.log2_size == sps.log2_min_cu_size && !state_.decode(state_.contexts.part_mode[0])) {
    block.partition = Partition::quarters;
  } else if (sps.pcm && block.log2_size >= sps.pcm->log2_min_size &&
             block.log2_size <= sps.pcm->log2_max_size && state_.cabac.decode_terminate()) {
    if (sps.pcm->loop_filter_disabled) {
      state_.map->set_unit(block.x, block.y,
                           {block.log2_size, qp_.qp(), UnitInfo::kIntra | UnitInfo::kUnfiltered});
    }
    read_pcm(block, *sps.pcm);
    return false;
  }
  read_intra_modes(unit);
  return true;
}

void CtuReader::read_intra_modes(ParsedUnit& unit) {
  const CodingBlock& block = unit.block;
  const int parts = part_count(block.partition);
  const int log2_size = block.log2_size - (parts > 1);
  CabacDecoder& cabac = state_.cabac;
  unsigned is_likely = 0;
  for (int part = 0; part < parts; ++part) {
    is_likely |= cabac.decode(state_.contexts.prev_intra_luma) << part;
  }
  for (int part = 0; part < parts; ++part) {
    const int x = block.x + ((part & 1) << log2_size);
    const int y = block.y + ((part >> 1) << log2_size);
    const std::array<uint8_t, 3> likely = state_.around.most_probable_modes(x, y);
    const int mode = (is_likely >> part & 1) != 0
                         ? likely[cabac.decode_bypass_unary(2)]
                         : unlikely_mode(static_cast<int>(cabac.decode_bypass(5)), likely);
    unit.modes[part].luma = static_cast<uint8_t>(mode);
    state_.map->set_intra_mode(x, y, log2_size, mode);
  }

  const ChromaFormat format = state_.sps->format.chroma;
  if (format == ChromaFormat::grey) return;
  for (int part = 0; part < parts; ++part) {
    IntraModes& modes = unit.modes[part];
    if (part > 0 && format != ChromaFormat::yuv444) {
      modes.chroma = unit.modes[0].chroma;
      continue;
    }
    modes.chroma_follows_luma = !cabac.decode(state_.contexts.intra_chroma_mode);
    const int choice =
        modes.chroma_follows_luma ? kChromaFromLuma : static_cast<int>(cabac.decode_bypass(2));
    modes.chroma = static_cast<uint8_t>(chroma_intra_mode(choice, modes.luma, format));
  }
}

void CtuReader::read_pcm(const CodingBlock& block, const PcmParameters& pcm) {
  state_.map->set_intra_mode(block.x, block.y, block.log2_size, kDcMode);
  state_.filters->mark_intra(block.x, block.y, block.log2_size);

  const PictureFormat& format = state_.sps->format;
  RowCommands& commands = *state_.commands;
  BitReader bits(state_.cabac.remaining());
  for_each_square(format, block, [&](int plane, int x, int y, int log2_size) {
    const int depth = plane == 0 ? pcm.luma_depth : pcm.chroma_depth;
    BlockCommand& square = commands.add_block(plane, x, y, log2_size, BlockCommand::kNotIntra);
    square.residual = ResidualKind::pcm;
    square.coefficient_count = static_cast<uint16_t>(1 << (2 * log2_size));
    for (uint16_t position = 0; position < square.coefficient_count; ++position) {
      const uint32_t sample = bits.read(depth) << (format.depth(plane) - depth);
      commands.coefficients.add({position, static_cast<int16_t>(sample)});
    }
  });
  if (!state_.cabac.start(bits.remaining_bytes())) state_.damage = "illegal data follows PCM";
}

void CtuReader::conceal(int column, int row) {
  const int log2_size = state_.sps->log2_ctu_size;
  conceal_block(column << log2_size, row << log2_size, log2_size);
}

void CtuReader::conceal_block(int x, int y, int log2_size) {
  constexpr int kLog2LargestIntra = 5;
  if (log2_size > kLog2LargestIntra || !is_in_picture(x, y, log2_size)) {
    return for_each_child(x, y, log2_size, [&](int child_x, int child_y) {
      conceal_block(child_x, child_y, log2_size - 1);
    });
  }

  const CodingBlock block{x, y, log2_size};
  const bool is_intra = state_.header->is_intra();
  const int flags = UnitInfo::kUnfiltered | (is_intra ? UnitInfo::kIntra : 0);
  state_.map->set_unit(x, y, {log2_size, state_.header->qp, flags});
  if (!is_intra) {
    return add_motion(block.area(), state_.slice->lists.identified({.reference = {0, -1}}));
  }
  state_.temporal->set(block.area(), {});
  for_each_square(state_.sps->format, block, [&](int plane, int left, int top, int log2_side) {
    state_.commands->add_block(plane, left, top, log2_side, kDcMode);
  });
}

}  // namespace tesela
