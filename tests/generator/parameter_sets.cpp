#include "generator/parameter_sets.h"

#include <algorithm>

namespace tesela::generator {
namespace {

ScalingList random_scaling_list(Dice& dice) {
  ScalingList list;
  const int largest = dice.one_of({32, 255});
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    const int step = matrix_id_step(size_id);
    for (int id = 0; id < kMatricesPerSize; id += step) {
      ScalingMatrix& matrix = list.matrices[size_id][id];
      if (dice.coin()) {
        const int side = matrix_side(size_id);
        for (int i = 0; i < side * side; ++i) matrix.values[i] = dice.pick(1, largest);
        if (matrix_has_dc(size_id)) matrix.dc = dice.pick(1, largest);
      } else if (dice.coin()) {
        matrix = list.matrices[size_id][step * dice.pick(0, id / step)];
      }
    }
  }
  return list;
}

void choose_sizes(Dice& dice, Sps& sps) {
  const int ctu = sps.log2_ctu_size = dice.pick(4, 6);
  const int cu = sps.log2_min_cu_size = dice.chance(60) ? 3 : dice.pick(3, ctu);
  const int transform = sps.log2_min_transform_size = dice.chance(60) ? 2 : dice.pick(2, cu - 1);
  sps.log2_max_transform_size =
      dice.coin() ? std::min(ctu, 5) : dice.pick(transform, std::min(ctu, 5));
  sps.max_transform_depth_inter = dice.pick(0, ctu - transform);
  sps.max_transform_depth_intra = dice.pick(0, ctu - transform);

  PictureFormat& format = sps.format;
  const int longest = ctu == 6 ? 200 : 112;
  format.width = dice.pick(1, longest >> cu) << cu;
  format.height = dice.pick(1, longest >> cu) << cu;
  format.chroma = static_cast<ChromaFormat>(dice.one_of({0, 1, 1, 1, 1, 2, 2, 3, 3}));
  format.luma_depth = format.chroma_depth = dice.one_of({8, 8, 8, 8, 9, 10, 10, 12});
  if (sps.has_chroma() && dice.chance(10)) {
    format.luma_depth = dice.pick(8, 12);
    format.chroma_depth = dice.pick(8, 12);
  }
  if (dice.chance(25)) {
    Window& cut = sps.conformance_window;
    for (int* side : {&cut.left, &cut.right}) *side = dice.pick(0, 1) << format.shift_x(1);
    for (int* side : {&cut.top, &cut.bottom}) *side = dice.pick(0, 1) << format.shift_y(1);
  }
}

void choose_range_tools(Dice& dice, Sps& sps) {
  sps.profile = profile_for({.chroma = ChromaFormat::yuv444, .luma_depth = 12, .chroma_depth = 12});
  RangeTools& tools = sps.range;
  for (bool* tool : {&tools.transform_skip_rotation, &tools.transform_skip_context,
                     &tools.implicit_rdpcm, &tools.explicit_rdpcm, &tools.intra_smoothing_disabled,
                     &tools.high_precision_offsets, &tools.persistent_rice_adaptation}) {
    *tool = dice.chance(35);
  }
}

/// Lets slice headers refer to the SPS for some of their pictures.
void offer_references(Dice& dice, const SequencePlan& plan, Sps& sps) {
  constexpr int kMaxCandidates = 32;
  const int set_percent = dice.one_of({0, 10, 60});
  const int candidate_percent = dice.one_of({0, 10, 60});
  for (const PlannedPicture& picture : plan.pictures) {
    ShortTermSet set;
    for (const PlannedReference& reference : picture.references) {
      if (!reference.is_long_term) {
        set.add(reference.poc - picture.poc, reference.used);
        continue;
      }
      sps.long_term_references = true;
      if (dice.chance(candidate_percent) && sps.long_term_candidates.size() < kMaxCandidates) {
        sps.long_term_candidates.push_back(
            {reference.poc & ((1 << sps.log2_max_poc_lsb) - 1), reference.used});
      }
    }
    if (dice.chance(set_percent)) sps.short_term_sets.push_back(set);
  }
}

std::vector<int> random_tile_sizes(Dice& dice, int tiles, int ctus) {
  std::vector<int> sizes(tiles, 1);
  for (int spare = ctus - tiles; spare > 0; --spare) ++sizes[dice.index(sizes)];
  sizes.pop_back();
  return sizes;
}

void choose_tiles(Dice& dice, const Sps& sps, Pps& pps) {
  Tiles tiles{dice.pick(1, std::min(4, sps.ctu_columns())),
              dice.pick(1, std::min(4, sps.ctu_rows())),
              dice.coin(),
              {},
              {},
              dice.coin()};
  if (tiles.columns * tiles.rows == 1) return;
  if (!tiles.uniform) {
    tiles.widths = random_tile_sizes(dice, tiles.columns, sps.ctu_columns());
    tiles.heights = random_tile_sizes(dice, tiles.rows, sps.ctu_rows());
  }
  pps.tiles_enabled = true;
  pps.tiles = tiles;
}

void choose_range_tools(Dice& dice, const Sps& sps, Pps& pps) {
  if (pps.transform_skip) {
    pps.log2_max_transform_skip_size = dice.pick(2, sps.log2_max_transform_size);
  }
  pps.cross_component_prediction = sps.format.chroma == ChromaFormat::yuv444 && dice.coin();
  if (sps.has_chroma() && dice.chance(30)) {
    pps.cu_chroma_qp_offset_depth = dice.pick(0, sps.log2_ctu_size - sps.log2_min_cu_size);
    pps.chroma_qp_offset_list.resize(dice.pick_edgy(1, 6));
    for (ChromaQpOffsets& offsets : pps.chroma_qp_offset_list) {
      offsets = {dice.pick(-12, 12), dice.pick(-12, 12)};
    }
  }
  for (int plane = 0; plane < 2; ++plane) {
    pps.log2_sao_offset_scale[plane] = dice.pick(0, std::max(0, sps.format.depth(plane) - 10));
  }
}

}  // namespace

Sps random_sps(Dice& dice, const SequencePlan& plan) {
  Sps sps;
  sps.id = dice.one_of({0, 0, 1, 15});
  sps.vps_id = dice.one_of({0, 0, 15});
  sps.sub_layers = plan.sub_layers;
  sps.temporal_id_nesting = plan.sub_layers == 1;
  sps.log2_max_poc_lsb = plan.log2_max_poc_lsb;
  std::fill_n(sps.buffering.begin(), sps.sub_layers, plan.buffering);
  choose_sizes(dice, sps);
  sps.profile = profile_for(sps.format);
  if (dice.chance(sps.profile.profile == Profile::range_extensions ? 60 : 15)) {
    choose_range_tools(dice, sps);
  }
  sps.scaling_lists_enabled = dice.chance(30);
  if (sps.scaling_lists_enabled && dice.coin()) sps.scaling_list = random_scaling_list(dice);
  sps.asymmetric_partitions = dice.chance(70);
  sps.sao = dice.chance(60);
  sps.temporal_mvp = dice.chance(80);
  sps.strong_intra_smoothing = dice.coin();
  if (dice.chance(25)) {
    const int largest = std::min(sps.log2_ctu_size, 5);
    const int smallest = dice.pick(std::min(sps.log2_min_cu_size, 5), largest);
    sps.pcm = {dice.pick_edgy(1, sps.format.luma_depth), dice.pick_edgy(1, sps.format.chroma_depth),
               smallest, dice.pick(smallest, largest), dice.coin()};
  }
  offer_references(dice, plan, sps);
  return sps;
}

Pps random_pps(Dice& dice, const Sps& sps) {
  Pps pps;
  pps.sps_id = sps.id;
  for (bool* flag : {&pps.dependent_segments, &pps.output_flag_present, &pps.sign_hiding,
                     &pps.cabac_init_present, &pps.transform_skip, &pps.cu_qp_delta,
                     &pps.slice_chroma_qp_offsets, &pps.loop_filter_across_slices,
                     &pps.list_modification, &pps.slice_header_extension}) {
    *flag = dice.coin();
  }
  for (bool* flag :
       {&pps.constrained_intra_prediction, &pps.weighted_prediction, &pps.weighted_biprediction,
        &pps.transquant_bypass, &pps.wavefronts, &pps.deblocking_override}) {
    *flag = dice.chance(25);
  }
  pps.extra_slice_header_bits = dice.one_of({0, 0, 1, 2});
  pps.default_reference_count = {dice.pick(1, 4), dice.pick(1, 4)};
  pps.initial_qp = dice.pick(-sps.qp_offset(0), 51);
  if (pps.cu_qp_delta) {
    pps.cu_qp_delta_depth = dice.pick(0, sps.log2_ctu_size - sps.log2_min_cu_size);
  }
  if (dice.coin()) pps.chroma_qp_offset = {dice.pick_edgy(-12, 12), dice.pick_edgy(-12, 12)};
  if (dice.chance(30)) choose_tiles(dice, sps, pps);
  if (dice.coin()) pps.deblocking = random_deblocking(dice);
  if (sps.scaling_lists_enabled && dice.coin()) pps.scaling_list = random_scaling_list(dice);
  if (dice.coin()) pps.log2_parallel_merge_level = dice.pick(2, sps.log2_ctu_size);
  if (sps.profile.profile == Profile::range_extensions) choose_range_tools(dice, sps, pps);
  return pps;
}

Deblocking random_deblocking(Dice& dice) {
  if (dice.chance(25)) return {.enabled = false};
  return {true, 2 * dice.pick_edgy(-6, 6), 2 * dice.pick_edgy(-6, 6)};
}

}  // namespace tesela::generator
