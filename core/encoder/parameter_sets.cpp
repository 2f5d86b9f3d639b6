#include "encoder/parameter_sets.h"

#include <algorithm>

#include "encoder/reference_planner.h"
#include "encoder/search/prices.h"

namespace tesela {
namespace {

constexpr int kLog2QuantisationGroup = 5;

Hrd make_hrd(const Config& config) {
  Hrd hrd;
  hrd.has_nal = true;
  hrd.initial_delay_bits = 32;
  HrdSubLayer& layer = hrd.sub_layers[0];
  layer.fixed_rate = layer.fixed_rate_in_sequence = true;
  layer.nal = {{static_cast<int64_t>(config.rate.peak), static_cast<int64_t>(config.rate.buffer),
                config.has_filler}};
  return hrd;
}

Sps make_sps(const Config& config) {
  const EncoderSettings& settings = config.settings;
  Sps sps;
  sps.codec = settings.codec;
  sps.tool_flags = config.tool_flags;
  if (sps.has(FormatTool::strips)) sps.log2_strip_step = floor_log2(settings.strip_step);
  sps.set_source_format(settings.format);
  sps.log2_ctu_size = config.log2_ctu_size;
  sps.log2_max_transform_size = std::min(config.log2_ctu_size, 5);
  sps.max_transform_depth_inter = std::min(config.effort.transform_depth, config.log2_ctu_size - 2);
  // Consecutive anchors must be less than half a cycle apart, even with a group between them.
  sps.log2_max_poc_lsb = std::max(4, ceil_log2(4 * config.longest_group() + 1));
  sps.buffering[0] = buffering_for(config);
  sps.short_term_sets = ReferencePlanner::common_sets(config);
  if (settings.codec == Codec::tesela && std::ssize(sps.short_term_sets) > config.longest_group()) {
    // Each key packet repeats the sets. Those of the longest group, which come first, pay for
    // that: shorter groups have larger pictures.
    sps.short_term_sets.resize(config.longest_group());
  }
  sps.scaling_lists_enabled = config.scaling_list.has_value();
  if (config.scaling_list && *config.scaling_list != ScalingList())
    sps.scaling_list = config.scaling_list;
  sps.asymmetric_partitions = config.asymmetric_partitions;
  sps.sao = config.effort.sao_effort > 0;
  sps.temporal_mvp = true;
  sps.strong_intra_smoothing = true;
  sps.vui.signal = settings.signal;
  sps.vui.set_frame_rate(settings.frame_rate);
  sps.vui.frame_field_info = settings.signals_fields;
  if (settings.signals_hrd) sps.vui.hrd = make_hrd(config);
  sps.profile = config.profile;
  return sps;
}

Pps make_pps(const Config& config) {
  Pps pps;
  pps.sign_hiding = config.sign_hiding;
  pps.default_reference_count.fill(std::min(config.effort.references, 2));
  pps.initial_qp = legal_qp(config.coded_format, config.base_qp);
  pps.transform_skip = config.transform_skip;
  pps.cu_qp_delta = config.varies_qp();
  if (pps.cu_qp_delta)
    pps.cu_qp_delta_depth = std::max(0, config.log2_ctu_size - kLog2QuantisationGroup);
  pps.chroma_qp_offset.fill(config.chroma_qp_offset);
  pps.transquant_bypass = config.settings.lossless;
  pps.wavefronts = config.settings.wavefronts;
  pps.loop_filter_across_slices = false;  // There is one slice, and this saves a flag in it.
  pps.deblocking.enabled = config.deblock;
  return pps;
}

}  // namespace

ParameterSets::ParameterSets(const Config& config) : sps(make_sps(config)), pps{make_pps(config)} {
  if (!config.weighted_prediction) return;
  pps.push_back(pps.front());
  pps.back().id = 1;
  pps.back().weighted_prediction = true;
  pps.back().weighted_biprediction = true;
}

}  // namespace tesela
