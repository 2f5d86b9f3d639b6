#include "decoder/transform_reader.h"

#include "coding/quantiser.h"

namespace tesela {
namespace {

/// At the root, both planes have a flag.
constexpr unsigned kBothPlanes = 0b0101;
constexpr int kLog2FlatFactor = 4;

}  // namespace

void TransformReader::read(const ParsedUnit& unit) {
  const Sps& sps = *state_.sps;
  const bool has_parts = unit.block.partition != Partition::whole;
  unit_ = &unit;
  max_depth_ =
      unit.is_intra ? sps.max_transform_depth_intra + has_parts : sps.max_transform_depth_inter;
  must_split_root_ = has_parts && (unit.is_intra || max_depth_ == 0);
  read_tree({unit.block.x, unit.block.y, unit.block.log2_size, 0}, unit.modes.data(),
            sps.has_chroma() ? kBothPlanes : 0);
}

void TransformReader::read_tree(Node node, const IntraModes* modes, ChromaFlags parent) {
  const ChromaFormat format = state_.sps->format.chroma;
  const bool splits = read_split(node);
  if (splits &&
      may_split_into_rectangles(*state_.sps, !unit_->is_intra && !unit_->is_lossless,
                                node.log2_size) &&
      state_.decode(state_.contexts.rectangular[node.log2_size - 4])) {
    return read_rectangles(node, parent);
  }
  // Four luma blocks of 4x4 share their subsampled chroma.
  const bool shares_chroma = splits && node.log2_size == 3 && format != ChromaFormat::yuv444;
  const ChromaFlags chroma =
      read_chroma_flags(node, format == ChromaFormat::yuv422 && (!splits || shares_chroma), parent);
  if (!splits) {
    const bool follows_luma = read_luma(node, *modes, chroma);
    read_chroma(node, *modes, chroma, follows_luma);
    return;
  }

  const bool splits_modes = node.depth == 0 && unit_->is_intra && must_split_root_;
  const int half = 1 << (node.log2_size - 1);
  for (int index = 0; index < 4; ++index) {
    const Node child{node.x + (index & 1) * half, node.y + (index >> 1) * half, node.log2_size - 1,
                     node.depth + 1};
    const IntraModes* child_modes = splits_modes ? modes + index : modes;
    if (shares_chroma) {
      read_luma(child, *child_modes, chroma);
    } else {
      read_tree(child, child_modes, chroma);
    }
  }
  if (shares_chroma) read_chroma(node, *modes, chroma, false);
}

[[gnu::always_inline]] inline bool TransformReader::read_split(Node node) {
  const Sps& sps = *state_.sps;
  if (node.log2_size > sps.log2_max_transform_size) return true;
  if (node.depth == 0 && must_split_root_) return true;
  return node.log2_size > sps.log2_min_transform_size && node.depth < max_depth_ &&
         state_.decode(state_.contexts.split_transform[split_transform_context(node.log2_size)]);
}

[[gnu::always_inline]] inline TransformReader::ChromaFlags TransformReader::read_chroma_flags(
    Node node, bool has_two_blocks, ChromaFlags parent) {
  Context& context = state_.contexts.cbf_chroma[node.depth];
  ChromaFlags flags = 0;
  for (const int bit : {0, 2}) {
    if ((parent >> bit & 1) == 0) continue;
    flags |= state_.decode(context) << bit;
    if (has_two_blocks) flags |= state_.decode(context) << (bit + 1);
  }
  return flags;
}

/// From cbf_luma to the luma residual. Says whether chroma may be predicted from that.
[[gnu::always_inline]] inline bool TransformReader::read_luma(Node node, const IntraModes& modes,
                                                              ChromaFlags chroma) {
  const bool is_intra = unit_->is_intra;
  const bool is_implied = !is_intra && node.depth == 0 && chroma == 0;
  const bool has_luma =
      is_implied ||
      state_.decode(
          state_.contexts.cbf_luma[cbf_luma_context(*state_.sps, node.depth, node.log2_size)]);
  if (has_luma || chroma != 0) qp_.read_changes(chroma != 0 && !unit_->is_lossless);

  if (is_intra) {
    state_.filters->mark_intra(node.x, node.y, node.log2_size);
  } else if (has_luma) {
    state_.filters->mark_coefficients(node.x, node.y, node.log2_size);
  } else {
    return false;
  }
  BlockCommand& block = state_.commands->add_block(0, node.x, node.y, node.log2_size, modes.luma);
  block.untransformed.is_lossless = unit_->is_lossless;
  if (!has_luma) return false;
  read_residual(block);
  const bool predicts_chroma =
      state_.pps->cross_component_prediction && block.residual != ResidualKind::vectors &&
      modes.chroma_follows_luma && state_.sps->format.chroma == ChromaFormat::yuv444;
  block.cross_component = predicts_chroma ? 1 : 0;
  return predicts_chroma;
}

[[gnu::always_inline]] inline void TransformReader::read_chroma(Node node, const IntraModes& modes,
                                                                ChromaFlags flags,
                                                                bool follows_luma) {
  const PictureFormat& format = state_.sps->format;
  const bool is_intra = unit_->is_intra;
  if (flags == 0 && !follows_luma && (!is_intra || format.chroma == ChromaFormat::grey)) return;

  const int x = node.x >> format.shift_x(1);
  const int y = node.y >> format.shift_y(1);
  const int log2_size = node.log2_size - format.shift_x(1);
  const int blocks = format.chroma == ChromaFormat::yuv422 ? 2 : 1;
  for (int plane = 1; plane <= 2; ++plane, flags >>= 2) {
    const int scale = follows_luma ? read_cross_component_scale(plane) : 0;
    for (int index = 0; index < blocks; ++index) {
      const bool is_coded = (flags >> index & 1) != 0;
      if (!is_coded && !is_intra && scale == 0) continue;
      BlockCommand& block =
          state_.commands->add_block(plane, x, y + (index << log2_size), log2_size, modes.chroma);
      block.cross_component = static_cast<int8_t>(scale);
      if (is_coded) read_residual(block);
    }
  }
}

/// From the shape of a node's four rectangles to the chroma that they share.
void TransformReader::read_rectangles(Node node, ChromaFlags parent) {
  const Sps& sps = *state_.sps;
  const bool is_tall = state_.decode(state_.contexts.tall);
  const TransformShape shape = is_tall ? TransformShape::tall : TransformShape::wide;
  const ChromaFlags chroma =
      read_chroma_flags(node, sps.format.chroma == ChromaFormat::yuv422, parent);
  const int log2_size = node.log2_size - 1;
  for (int index = 0; index < 4; ++index) {
    const bool has_luma =
        state_.decode(state_.contexts.cbf_luma[cbf_luma_context(sps, node.depth + 1, log2_size)]);
    if (has_luma || chroma != 0) qp_.read_changes(chroma != 0);
    if (!has_luma) continue;
    Block area = transform_child(1 << node.log2_size, shape, index);
    area.x += node.x;
    area.y += node.y;
    state_.filters->mark_coefficients(area);
    BlockCommand& block =
        state_.commands->add_block(0, area.x, area.y, log2_size, BlockCommand::kNotIntra);
    block.residual = is_tall ? ResidualKind::tall : ResidualKind::wide;
    const ScalingFactors* scaling = state_.scaling;
    read_levels(block,
                {.log2_size = log2_size,
                 .hides_signs = state_.pps->sign_hiding,
                 .rice_statistic =
                     sps.range.persistent_rice_adaptation
                         ? &state_.contexts.rice_statistics[rice_statistic_index(false, false)]
                         : nullptr,
                 .factors = scaling ? scaling->get(log2_size, shape) : nullptr,
                 .scale = qp_.scale(0) << (scaling ? 0 : kLog2FlatFactor),
                 .shift = dequant_shift(log2_size, sps.format.luma_depth)});
  }
  read_chroma(node, {}, chroma, false);
}

int TransformReader::read_cross_component_scale(int plane) {
  Context* contexts = &state_.contexts.cross_component_scale[plane == 1 ? 0 : 4];
  int count = 0;
  while (count < 4 && state_.decode(contexts[count])) ++count;
  if (count == 0) return 0;
  const int magnitude = 1 << (count - 1);
  return state_.decode(state_.contexts.cross_component_sign[plane - 1]) ? -magnitude : magnitude;
}

void TransformReader::read_residual(BlockCommand& block) {
  const Sps& sps = *state_.sps;
  const Pps& pps = *state_.pps;
  const bool is_chroma = block.plane != 0;
  if (may_have_vector_form(sps, block.log2_size) && !unit_->is_lossless &&
      block.cross_component == 0 && state_.decode(state_.contexts.vector_form[is_chroma])) {
    return read_vector_form(block);
  }
  CoefficientCoding coding{.log2_size = block.log2_size,
                           .is_chroma = is_chroma,
                           .hides_signs = pps.sign_hiding,
                           .scale = qp_.scale(block.plane),
                           .shift = dequant_shift(block.log2_size, sps.format.depth(block.plane))};
  if (unit_->is_intra) {
    coding.scan = intra_scan_order(block.intra_mode, block.log2_size, is_chroma, sps.format.chroma);
  }

  const bool is_untransformed =
      unit_->is_lossless ||
      (pps.transform_skip && block.log2_size <= pps.log2_max_transform_skip_size &&
       state_.decode(state_.contexts.transform_skip[is_chroma]));
  if (state_.scaling != nullptr && !(is_untransformed && block.log2_size > 2)) {
    coding.factors = state_.scaling->get(block.log2_size, unit_->is_intra, block.plane);
  } else {
    coding.scale <<= kLog2FlatFactor;
  }
  if (sps.range.persistent_rice_adaptation) {
    coding.rice_statistic =
        &state_.contexts.rice_statistics[rice_statistic_index(is_chroma, is_untransformed)];
  }
  block.residual = ResidualKind::transformed;
  if (is_untransformed) read_untransformed(block, coding);
  read_levels(block, coding);
}

void TransformReader::read_vector_form(BlockCommand& block) {
  block.residual = ResidualKind::vectors;
  CommandList<VectorCommand>& commands = state_.commands->vectors;
  commands.make_room(1);
  VectorResidual& residual = commands.add({{}, qp_.scale(block.plane)}).residual;
  residual.is_limited = state_.decode(state_.contexts.limited_range);
  const int size = 1 << block.log2_size;
  if (!vector_forms::read_vectors(state_.cabac, state_.contexts.vectors, size, size,
                                  residual.code)) {
    state_.damage = "a vector code is out of range";
  }
}

void TransformReader::read_levels(BlockCommand& block, const CoefficientCoding& coding) {
  CommandList<Coefficient>& coefficients = state_.commands->coefficients;
  const CoefficientSummary summary =
      read_coefficients_(state_.cabac, state_.contexts, coding, coefficients.end());
  coefficients.grow(summary.count);
  block.coefficient_count = summary.count;
  block.extent = summary.extent;
}

void TransformReader::read_untransformed(BlockCommand& block, CoefficientCoding& coding) {
  const RangeTools& tools = state_.sps->range;
  Untransformed& how = block.untransformed;
  block.residual = ResidualKind::untransformed;
  how.is_lossless = unit_->is_lossless;
  if (unit_->is_intra) {
    how = untransformed_intra(tools, block.log2_size, block.intra_mode, unit_->is_lossless);
  } else if (tools.explicit_rdpcm &&
             state_.decode(state_.contexts.explicit_rdpcm[coding.is_chroma])) {
    const bool is_vertical = state_.decode(state_.contexts.rdpcm_direction[coding.is_chroma]);
    how.rdpcm = is_vertical ? Rdpcm::vertical : Rdpcm::horizontal;
  }

  coding.has_one_significance_context = tools.transform_skip_context;
  if (how.is_lossless || how.rdpcm != Rdpcm::off) coding.hides_signs = false;
  if (how.is_lossless) {
    coding.factors = nullptr;
    coding.scale = 1;
    coding.shift = 0;
  }
}

}  // namespace tesela
