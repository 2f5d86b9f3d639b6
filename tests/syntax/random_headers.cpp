#include "syntax/random_headers.h"

namespace tesela {

ScalingList RandomHeaders::scaling_list() {
  ScalingList list;
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    for (int id = 0; id < kMatricesPerSize; id += matrix_id_step(size_id)) {
      ScalingMatrix& matrix = list.matrices[size_id][id];
      if (coin()) {
        for (int i = 0; i < (size_id == 0 ? 16 : 64); ++i) matrix.values[i] = pick(1, 255);
        if (matrix_has_dc(size_id)) matrix.dc = pick(1, 255);
      } else if (coin()) {
        matrix = list.matrices[size_id][0];
      }
    }
  }
  return list;
}

ShortTermSet RandomHeaders::short_term_set() {
  ShortTermSet set;
  for (const int delta : {2, -4, 1, -2, -3, 4}) {
    if (coin()) set.add(delta, pick(0, 3) > 0);
  }
  set.add(-1);
  return set;
}

LongTermSet RandomHeaders::long_term_set(const Sps& sps) {
  const auto candidates = static_cast<int>(sps.long_term_candidates.size());
  const int from_sps = pick(0, candidates);
  LongTermSet set{from_sps + pick(0, 3)};
  int cycles = 0;
  for (int i = 0; i < set.count; ++i) {
    LongTermPicture& picture = set.entries[i];
    picture = {pick(0, 15), coin()};
    if (i < from_sps) {
      const int index = pick(0, candidates - 1);
      picture = sps.long_term_candidates[index];
      picture.sps_index = index;
    }
    if (i == from_sps) cycles = 0;
    picture.has_msb = coin();
    if (picture.has_msb) picture.msb_cycles = cycles += pick(0, 3);
  }
  return set;
}

Vui RandomHeaders::vui(int sub_layers) {
  Vui result;
  if (coin()) result.signal = {9, 16, 9, coin(), pick(0, 5), {pick(1, 3), 1}};
  if (coin()) result.display_window = {2, 0, 0, 4};
  if (coin()) result.restriction = {coin(), coin(), coin(), pick(0, 4095)};
  if (coin()) return result;
  result.set_frame_rate({30000, 1001});
  Hrd& hrd = result.hrd.emplace();
  hrd.has_nal = true;
  hrd.has_vcl = coin();
  hrd.log2_bit_rate_unit = pick(6, 21);
  for (int i = 0; i < sub_layers; ++i) {
    HrdSubLayer& layer = hrd.sub_layers[i];
    layer.fixed_rate_in_sequence = coin();
    layer.nal.resize(pick(1, 3), {int64_t{pick(1, 99999)} << hrd.log2_bit_rate_unit, 4096, coin()});
    if (hrd.has_vcl) layer.vcl = layer.nal;
  }
  return result;
}

Sps RandomHeaders::sps() {
  Sps result;
  result.id = pick(0, 15);
  result.sub_layers = pick(1, kMaxSubLayers);
  result.log2_ctu_size = pick(4, 6);
  result.log2_min_cu_size = pick(3, result.log2_ctu_size);
  result.log2_max_transform_size = pick(2, 4);
  const int depth = pick(8, 12);
  result.set_source_format({2 * pick(200, 8192), 2 * pick(200, 8192),
                            static_cast<ChromaFormat>(pick(0, 3)), depth, depth});
  result.profile = profile_for(result.format);
  result.log2_max_poc_lsb = pick(4, 16);
  for (int i = 0; i < result.sub_layers; ++i) {
    result.buffering[i] = {16, pick(0, 1), coin() ? std::optional(0U) : std::nullopt};
  }
  result.scaling_lists_enabled = coin();
  if (result.scaling_lists_enabled && coin()) result.scaling_list = scaling_list();
  result.sao = coin();
  result.temporal_mvp = coin();
  if (coin()) result.pcm = {pick(1, depth), pick(1, depth), 3, pick(3, 4), coin()};
  for (int i = pick(0, 20); i > 0; --i) result.short_term_sets.push_back(short_term_set());
  result.long_term_references = coin();
  for (int i = result.long_term_references ? pick(0, 3) : 0; i > 0; --i) {
    result.long_term_candidates.push_back({pick(0, 15), coin()});
  }
  result.vui = vui(result.sub_layers);
  result.range.implicit_rdpcm = coin();
  result.range.high_precision_offsets = coin();
  return result;
}

Deblocking RandomHeaders::deblocking() { return {true, 2 * pick(-6, 6), 2 * pick(-6, 6)}; }

Pps RandomHeaders::pps(const Sps& sps) {
  Pps result;
  result.id = pick(0, 63);
  result.sps_id = sps.id;
  for (bool* flag :
       {&result.dependent_segments, &result.output_flag_present, &result.cabac_init_present,
        &result.transform_skip, &result.slice_chroma_qp_offsets, &result.weighted_prediction,
        &result.weighted_biprediction, &result.tiles_enabled, &result.wavefronts,
        &result.loop_filter_across_slices, &result.deblocking_override, &result.list_modification,
        &result.slice_header_extension}) {
    *flag = coin();
  }
  result.extra_slice_header_bits = pick(0, 2);
  result.default_reference_count = {pick(1, 3), pick(1, 3)};
  result.initial_qp = pick(-sps.qp_offset(0), 51);
  if (result.tiles_enabled) {
    result.tiles = coin() ? Tiles{3, 2, false, {pick(1, 3), 2}, {pick(1, 5)}, coin()}
                          : Tiles{pick(2, 5), pick(1, 5), true, {}, {}, coin()};
  }
  result.deblocking = coin() ? deblocking() : Deblocking{coin()};
  if (coin()) result.scaling_list = scaling_list();
  if (result.transform_skip) result.log2_max_transform_skip_size = pick(2, 4);
  result.chroma_qp_offset_list.resize(pick(0, 2), {pick(-12, 12), pick(-12, 12)});
  return result;
}

void RandomHeaders::add_weights(SliceHeader& header, const Sps& sps) {
  WeightTable& table = header.weights;
  table.reset(pick(0, 7), sps.has_chroma() ? pick(6, 7) : 0);
  const int unit = sps.range.high_precision_offsets ? 1 : 1 << (sps.format.luma_depth - 8);
  for (int list = 0; list < 2; ++list) {
    for (int i = 0; i < header.reference_count[list]; ++i) {
      for (int plane = 0; plane < sps.format.planes(); ++plane) {
        if (coin()) continue;
        table.weights[list][i][plane] = {
            static_cast<int16_t>(table.neutral(plane).scale + pick(-128, 127)),
            static_cast<int16_t>(unit * pick(-128, 127))};
      }
    }
  }
}

void RandomHeaders::add_inter_fields(SliceHeader& header, const Sps& sps, const Pps& pps) {
  const int pictures = header.used_reference_count();
  for (int list = 0; list < header.list_count(); ++list) {
    header.reference_count[list] = coin() ? pps.default_reference_count[list] : pick(1, 15);
    ListModification& modification = header.list_modification[list];
    modification.enabled = pps.list_modification && pictures > 1 && coin();
    for (int i = 0; modification.enabled && i < header.reference_count[list]; ++i) {
      modification.entries[i] = pick(0, pictures - 1);
    }
  }
  header.mvd_l1_zero = header.is_b() && coin();
  header.cabac_init = pps.cabac_init_present && coin();
  if (header.temporal_mvp) {
    header.collocated_list = pick(0, header.list_count() - 1);
    header.collocated_index = pick(0, header.reference_count[header.collocated_list] - 1);
  }
  if (header.is_weighted(pps)) add_weights(header, sps);
  header.merge_candidates = pick(1, 5);
}

SliceHeader RandomHeaders::slice(const Sps& sps, const Pps& pps) {
  SliceHeader header;
  header.pps_id = pps.id;
  header.first_in_picture = coin();
  if (!header.first_in_picture)
    header.slice_address = header.address = pick(1, sps.ctu_count() - 1);
  header.type = static_cast<SliceType>(pick(0, 2));
  header.output = !pps.output_flag_present || coin();
  header.poc_lsb = pick(0, (1 << sps.log2_max_poc_lsb) - 1);
  header.short_term = short_term_set();
  if (sps.long_term_references) header.long_term = long_term_set(sps);
  header.temporal_mvp = sps.temporal_mvp && coin();
  header.sao_luma = sps.sao && coin();
  header.sao_chroma = sps.sao && sps.has_chroma() && coin();
  if (!header.is_intra()) add_inter_fields(header, sps, pps);
  header.qp = pick(-sps.qp_offset(0), 51);
  if (pps.slice_chroma_qp_offsets) header.chroma_qp_offset = {pick(-12, 12), pick(-12, 12)};
  header.cu_chroma_qp_offsets = !pps.chroma_qp_offset_list.empty() && coin();
  header.deblocking = pps.deblocking_override && coin() ? deblocking() : pps.deblocking;
  header.loop_filter_across_slices =
      pps.loop_filter_across_slices && (!header.deblocking.enabled || coin());
  if (pps.has_entry_points() && coin()) header.entry_points = {1U << pick(0, 31)};
  return header;
}

}  // namespace tesela
