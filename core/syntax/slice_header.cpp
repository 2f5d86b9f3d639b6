#include "syntax/slice_header.h"

#include <algorithm>

#include "base/arithmetic.h"
#include "syntax/field_coder.h"

namespace tesela {
namespace {

constexpr const char* kStructure = "slice header";

void describe_short_term(FieldCoder& io, ShortTermSet& set, const Sps& sps) {
  const std::vector<ShortTermSet>& sets = sps.short_term_sets;
  auto index = io.reading() ? 0 : std::ranges::find(sets, set) - sets.begin();
  if (io.choice("short_term_ref_pic_set_sps_flag", index < std::ssize(sets))) {
    io.bits("short_term_ref_pic_set_idx", index, ceil_log2(sets.size()), {0, std::ssize(sets) - 1});
    if (io.ok()) set = sets[index];
  } else {
    describe(io, set, sets, true);
  }
}

void describe_long_term(FieldCoder& io, LongTermSet& set, int room, const Sps& sps) {
  const auto candidates = static_cast<int>(sps.long_term_candidates.size());
  int from_sps = 0;
  if (candidates > 0) {
    while (from_sps < set.count && set.entries[from_sps].sps_index >= 0) ++from_sps;
    io.ue("num_long_term_sps", from_sps, {0, std::min(candidates, room)});
  }
  io.ue("num_long_term_sps + num_long_term_pics", set.count, {from_sps, room});
  int cycles = 0;
  for (int i = 0; i < set.count; ++i) {
    LongTermPicture& picture = set.entries[i];
    if (i < from_sps) {
      io.bits("lt_idx_sps", picture.sps_index, ceil_log2(candidates), {0, candidates - 1});
      picture.poc_lsb = sps.long_term_candidates[picture.sps_index].poc_lsb;
      picture.used = sps.long_term_candidates[picture.sps_index].used;
    } else {
      io.bits("poc_lsb_lt", picture.poc_lsb, sps.log2_max_poc_lsb);
      io.flag("used_by_curr_pic_lt_flag", picture.used);
    }
    if (i == from_sps) cycles = 0;
    if (io.flag("delta_poc_msb_present_flag", picture.has_msb)) {
      io.ue("DeltaPocMsbCycleLt", picture.msb_cycles, {cycles, 1 << (32 - sps.log2_max_poc_lsb)});
      cycles = picture.msb_cycles;
    }
  }
}

void describe_reference_sets(FieldCoder& io, SliceParameters& slice, const Sps& sps) {
  io.bits("slice_pic_order_cnt_lsb", slice.poc_lsb, sps.log2_max_poc_lsb);
  describe_short_term(io, slice.short_term, sps);
  if (sps.long_term_references) {
    describe_long_term(io, slice.long_term, kMaxReferences - slice.short_term.count, sps);
  } else {
    slice.long_term.count = 0;
  }
  slice.temporal_mvp =
      sps.temporal_mvp && io.flag("slice_temporal_mvp_enabled_flag", slice.temporal_mvp);
}

void describe_lists(FieldCoder& io, SliceParameters& slice, const Pps& pps) {
  const int lists = slice.list_count();
  std::array<int, 2>& counts = slice.reference_count;
  const bool overrides = io.choice(
      "num_ref_idx_active_override_flag",
      !std::equal(counts.begin(), counts.begin() + lists, pps.default_reference_count.begin()));
  for (int list = 0; list < lists; ++list) {
    if (overrides) {
      io.ue("num_ref_idx_active", counts[list], {1, kMaxReferences - 1});
    } else {
      counts[list] = pps.default_reference_count[list];
    }
  }

  const int pictures = slice.used_reference_count();
  io.require(pictures > 0, "a P or B slice has no reference picture");
  if (!pps.list_modification || pictures <= 1) return;
  for (int list = 0; list < lists; ++list) {
    ListModification& modification = slice.list_modification[list];
    if (!io.flag("ref_pic_list_modification_flag", modification.enabled)) continue;
    for (int i = 0; i < counts[list]; ++i) {
      io.bits("list_entry", modification.entries[i], ceil_log2(pictures), {0, pictures - 1});
    }
  }
}

void describe_weight(FieldCoder& io, Weight& weight, int plane, int log2_denominator,
                     const Sps& sps) {
  const int neutral = 1 << log2_denominator;
  io.se(plane == 0 ? "LumaWeight" : "ChromaWeight", weight.scale, {neutral - 128, neutral + 127},
        neutral);
  const int full_half = 1 << (sps.format.depth(plane) - 1);
  const int half = sps.range.high_precision_offsets ? full_half : 128;
  const int unit = full_half / half;
  const Range offsets{-full_half, full_half - unit, unit};
  if (plane == 0) {
    io.se("luma_offset", weight.offset, offsets);
    return;
  }
  // A chroma offset is predicted so as to keep grey grey.
  io.check("ChromaOffset", weight.offset, offsets);
  const int predicted = half - ((half * weight.scale) >> log2_denominator);
  int difference = weight.offset / unit - predicted;
  // The result is clipped, so a reader can bear a difference beyond the legal ones.
  const int limit = io.reading() ? 1 << 17 : 4 * half;
  io.se("delta_chroma_offset", difference, {-limit, limit - 1});
  weight.offset = static_cast<int16_t>(clip(predicted + difference, -half, half - 1) * unit);
}

void describe_list_weights(FieldCoder& io, WeightTable& table, int list, int count,
                           const Sps& sps) {
  auto& weights = table.weights[list];
  std::array<std::array<bool, 2>, kMaxReferences> is_sent{};  // For luma and chroma.
  for (int i = 0; i < count; ++i) {
    is_sent[i][0] = io.choice("luma_weight_flag", weights[i][0] != table.neutral(0));
  }
  for (int i = 0; sps.has_chroma() && i < count; ++i) {
    is_sent[i][1] = io.choice("chroma_weight_flag", weights[i][1] != table.neutral(1) ||
                                                        weights[i][2] != table.neutral(2));
  }
  for (int i = 0; i < count; ++i) {
    for (int plane = 0; plane < 3; ++plane) {
      if (!is_sent[i][plane == 0 ? 0 : 1]) continue;
      describe_weight(io, weights[i][plane], plane, table.log2_denominator(plane), sps);
    }
  }
}

void describe_weights(FieldCoder& io, SliceParameters& slice, const Sps& sps) {
  auto& [luma, chroma] = slice.weights.log2_denominators;
  io.ue("luma_log2_weight_denom", luma, {0, 7});
  if (sps.has_chroma()) io.se("ChromaLog2WeightDenom", chroma, {0, 7}, luma);
  if (io.reading()) slice.weights.reset(luma, chroma);
  for (int list = 0; list < slice.list_count(); ++list) {
    describe_list_weights(io, slice.weights, list, slice.reference_count[list], sps);
  }
}

void describe_inter(FieldCoder& io, SliceParameters& slice, const Sps& sps, const Pps& pps) {
  describe_lists(io, slice, pps);
  if (slice.is_b()) io.flag("mvd_l1_zero_flag", slice.mvd_l1_zero);
  if (pps.cabac_init_present) io.flag("cabac_init_flag", slice.cabac_init);
  if (slice.temporal_mvp) {
    const bool from_l0 =
        !slice.is_b() || io.choice("collocated_from_l0_flag", slice.collocated_list == 0);
    slice.collocated_list = from_l0 ? 0 : 1;
    const int count = slice.reference_count[slice.collocated_list];
    if (count > 1) io.ue("collocated_ref_idx", slice.collocated_index, {0, count - 1});
  }
  if (slice.is_weighted(pps)) describe_weights(io, slice, sps);
  int missing = kMaxMergeCandidates - slice.merge_candidates;
  io.ue("five_minus_max_num_merge_cand", missing, {0, kMaxMergeCandidates - 1});
  slice.merge_candidates = kMaxMergeCandidates - missing;
}

void describe_quantisation(FieldCoder& io, SliceParameters& slice, const Sps& sps, const Pps& pps) {
  io.se("SliceQpY", slice.qp, {-sps.qp_offset(0), 51}, pps.initial_qp);
  if (pps.slice_chroma_qp_offsets) {
    io.se("slice_cb_qp_offset", slice.chroma_qp_offset[0], {-12, 12});
    io.se("slice_cr_qp_offset", slice.chroma_qp_offset[1], {-12, 12});
  }
  if (!pps.chroma_qp_offset_list.empty()) {
    io.flag("cu_chroma_qp_offset_enabled_flag", slice.cu_chroma_qp_offsets);
  }
}

void describe_loop_filters(FieldCoder& io, SliceParameters& slice, const Pps& pps) {
  if (pps.deblocking_override &&
      io.choice("deblocking_filter_override_flag", slice.deblocking != pps.deblocking)) {
    describe(io, slice.deblocking);
  } else {
    slice.deblocking = pps.deblocking;
  }
  if (pps.loop_filter_across_slices &&
      (slice.sao_luma || slice.sao_chroma || slice.deblocking.enabled)) {
    io.flag("slice_loop_filter_across_slices_enabled_flag", slice.loop_filter_across_slices);
  } else {
    slice.loop_filter_across_slices = pps.loop_filter_across_slices;
  }
}

void describe(FieldCoder& io, SliceParameters& slice, NalType nal_type, const Sps& sps,
              const Pps& pps) {
  io.skip("slice_reserved_flag", pps.extra_slice_header_bits);
  io.ue("slice_type", slice.type, {0, 2});
  io.require(slice.is_intra() || !is_irap(nal_type), "a random-access picture has a P or B slice");
  if (pps.output_flag_present) io.flag("pic_output_flag", slice.output);
  if (sps.separate_colour_planes) io.skip("colour_plane_id", 2);
  if (!is_idr(nal_type)) describe_reference_sets(io, slice, sps);
  slice.sao_luma = sps.sao && io.flag("slice_sao_luma_flag", slice.sao_luma);
  slice.sao_chroma =
      sps.sao && sps.has_chroma() && io.flag("slice_sao_chroma_flag", slice.sao_chroma);
  if (!slice.is_intra()) describe_inter(io, slice, sps, pps);
  describe_quantisation(io, slice, sps, pps);
  describe_loop_filters(io, slice, pps);
}

void describe_start(FieldCoder& io, SliceHeader& header, NalType nal_type) {
  io.flag("first_slice_segment_in_pic_flag", header.first_in_picture);
  header.no_output_of_prior_pictures =
      is_irap(nal_type) &&
      io.flag("no_output_of_prior_pics_flag", header.no_output_of_prior_pictures);
  io.ue("slice_pic_parameter_set_id", header.pps_id, {0, kMaxPpsCount - 1});
}

void describe_address(FieldCoder& io, SliceHeader& header, const Sps& sps, const Pps& pps) {
  header.dependent = !header.first_in_picture && pps.dependent_segments &&
                     io.flag("dependent_slice_segment_flag", header.dependent);
  if (header.first_in_picture) {
    header.address = 0;
    return;
  }
  const int ctus = sps.ctu_count();
  io.bits("slice_segment_address", header.address, ceil_log2(ctus), {0, ctus - 1});
  io.require(header.address > 0, "slice_segment_address is 0 after the first segment");
}

/// `sizes` gives the values to write, and `store` takes those that are in the stream.
template <typename Store>
void describe_entry_points(FieldCoder& io, std::span<const uint32_t> sizes, const Sps& sps,
                           const Pps& pps, const Store& store) {
  if (!pps.has_entry_points()) return;
  const int substreams = pps.tiles.columns * (pps.wavefronts ? sps.ctu_rows() : pps.tiles.rows);
  size_t count = sizes.size();
  io.ue("num_entry_point_offsets", count, {0, substreams - 1});
  if (count == 0) return;
  int length = sizes.empty() ? 1 : std::max(1, ceil_log2(std::ranges::max(sizes)));
  io.ue("offset_len", length, {1, 32});
  for (size_t i = 0; i < count && io.ok(); ++i) {
    uint32_t size = io.reading() ? 0 : sizes[i];
    io.bits("entry_point_offset", size, length, {1, UINT32_MAX});
    store(size);
  }
}

void skip_extension(FieldCoder& io, const Pps& pps) {
  if (!pps.slice_header_extension) return;
  int length = 0;
  io.ue("slice_segment_header_extension_length", length, {0, 256});
  io.skip("slice_segment_header_extension_data_byte", 8 * length);
}

}  // namespace

void WeightTable::reset(int log2_luma_denominator, int log2_chroma_denominator) {
  log2_denominators = {log2_luma_denominator, log2_chroma_denominator};
  for (auto& list : weights) list.fill({neutral(0), neutral(1), neutral(2)});
}

int SliceParameters::used_reference_count() const {
  return static_cast<int>(std::ranges::count_if(short_term.pictures(), &ShortTermPicture::used) +
                          std::ranges::count_if(long_term.pictures(), &LongTermPicture::used));
}

Status read_slice_start(BitReader& bits, NalType nal_type, SliceHeader& header) {
  FieldCoder io(bits, kStructure);
  describe_start(io, header, nal_type);
  return io.status();
}

Status read_slice_header(BitReader& bits, NalType nal_type, const Sps& sps, const Pps& pps,
                         SliceHeader& header) {
  FieldCoder io(bits, kStructure);
  describe_address(io, header, sps, pps);
  if (!header.dependent) {
    SliceParameters& slice = header;
    slice = {};
    slice.slice_address = header.address;
    describe(io, slice, nal_type, sps, pps);
  }
  header.entry_points.clear();
  describe_entry_points(io, {}, sps, pps,
                        [&header](uint32_t size) { header.entry_points.push_back(size); });
  skip_extension(io, pps);
  io.require(io.choice("alignment_bit_equal_to_one", true), "alignment_bit_equal_to_one is 0");
  while (!bits.is_aligned()) bits.skip(1);
  return io.status();
}

Status write_slice_header(const SliceHeader& header, NalType nal_type, const Sps& sps,
                          const Pps& pps, BitWriter& bits) {
  FieldCoder io(bits, kStructure);
  // The entry points stay out of the copy, which then needs no allocation.
  SliceHeader copy{static_cast<const SliceParameters&>(header),
                   header.first_in_picture,
                   header.no_output_of_prior_pictures,
                   header.pps_id,
                   header.dependent,
                   header.address,
                   {}};
  describe_start(io, copy, nal_type);
  describe_address(io, copy, sps, pps);
  if (!copy.dependent) describe(io, copy, nal_type, sps, pps);
  describe_entry_points(io, header.entry_points, sps, pps, [](uint32_t /*size*/) {});
  skip_extension(io, pps);
  bits.write_trailing_bits();
  return io.status();
}

}  // namespace tesela
