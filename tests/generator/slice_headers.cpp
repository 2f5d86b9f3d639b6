#include "generator/slice_headers.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <tuple>

#include "generator/parameter_sets.h"

namespace tesela::generator {
namespace {

LongTermPicture name_long_term(Dice& dice, const SequencePlan& plan, int index,
                               const PlannedReference& reference, const Sps& sps) {
  const int bits = sps.log2_max_poc_lsb;
  const int mask = (1 << bits) - 1;
  LongTermPicture picture{reference.poc & mask, reference.used, dice.chance(30)};
  for (int i = 0; i <= index; ++i) {
    const int poc = plan.pictures[i].poc;
    if (poc != reference.poc && (poc & mask) == picture.poc_lsb) picture.has_msb = true;
  }
  picture.msb_cycles = (plan.pictures[index].poc >> bits) - (reference.poc >> bits);
  for (int i = 0; i < std::ssize(sps.long_term_candidates); ++i) {
    const LongTermPicture& candidate = sps.long_term_candidates[i];
    if (candidate.poc_lsb == picture.poc_lsb && candidate.used == picture.used && dice.chance(70)) {
      picture.sps_index = i;
    }
  }
  return picture;
}

/// The entries of a list, as indices of the used references in the header's order (H.265 8.3.4).
std::vector<int> list_entries(const SliceHeader& header, int list) {
  std::vector<int> initial(header.used_reference_count());
  std::iota(initial.begin(), initial.end(), 0);
  if (list == 1) {
    int before = 0;
    int short_term = 0;
    for (const ShortTermPicture& picture : header.short_term.pictures()) {
      short_term += picture.used;
      before += picture.used && picture.delta < 0;
    }
    std::rotate(initial.begin(), initial.begin() + before, initial.begin() + short_term);
  }
  const ListModification& modification = header.list_modification[list];
  std::vector<int> entries(header.reference_count[list]);
  for (size_t i = 0; i < entries.size(); ++i) {
    entries[i] = initial[modification.enabled ? modification.entries[i] : i % initial.size()];
  }
  return entries;
}

/// False if the lists miss the collocated picture, which all slices must agree on.
bool try_lists(Dice& dice, int collocated, const Pps& pps, SliceHeader& header) {
  const int pictures = header.used_reference_count();
  const bool overrides = dice.coin();
  for (int list = 0; list < header.list_count(); ++list) {
    header.reference_count[list] =
        overrides ? dice.pick(1, dice.one_of({2, 4, 15})) : pps.default_reference_count[list];
    ListModification& modification = header.list_modification[list];
    modification.enabled = pps.list_modification && pictures > 1 && dice.chance(70);
    for (uint8_t& entry : modification.entries) entry = dice.pick(0, pictures - 1);
  }
  if (!header.temporal_mvp) return true;
  header.collocated_list = dice.pick(0, header.list_count() - 1);
  const std::vector<int> entries = list_entries(header, header.collocated_list);
  header.collocated_index = dice.index(entries);
  return entries[header.collocated_index] == collocated;
}

Weight random_weight(Dice& dice, int plane, int log2_denominator, const Sps& sps) {
  const int full_half = 1 << (sps.format.depth(plane) - 1);
  const int half = sps.range.high_precision_offsets ? full_half : 128;
  const int neutral = 1 << log2_denominator;
  while (true) {
    const bool is_extreme = dice.chance(25);
    const int scale =
        neutral + (is_extreme ? dice.pick_edgy(-128, 127) : dice.pick(-neutral / 2, neutral / 2));
    const int offset = is_extreme ? dice.pick_edgy(-half, half - 1) : dice.pick(-20, 20);
    const int delta_chroma_offset = offset - half + ((half * scale) >> log2_denominator);
    if (plane == 0 || std::abs(delta_chroma_offset) < 4 * half) {
      return {static_cast<int16_t>(scale), static_cast<int16_t>(offset * (full_half / half))};
    }
  }
}

void choose_weights(Dice& dice, const Sps& sps, SliceHeader& header) {
  WeightTable& table = header.weights;
  const int luma_denominator = dice.pick(0, 7);
  table.reset(luma_denominator, dice.pick(0, 7));
  int budget = 24;  // H.265 7.4.7.3 limits the sum of the flags.
  for (int list = 0; list < header.list_count(); ++list) {
    for (int i = 0; i < header.reference_count[list] && budget >= 3; ++i) {
      for (int plane = 0; plane < sps.format.planes(); ++plane) {
        if (dice.chance(40)) continue;
        table.weights[list][i][plane] =
            random_weight(dice, plane, table.log2_denominator(plane), sps);
      }
      budget -= 3;
    }
  }
}

}  // namespace

SliceHeader random_picture_header(Dice& dice, const SequencePlan& plan, int index, const Sps& sps) {
  const PlannedPicture& picture = plan.pictures[index];
  SliceHeader header;
  header.output = picture.output;
  header.poc_lsb = picture.poc & ((1 << sps.log2_max_poc_lsb) - 1);
  header.temporal_mvp = sps.temporal_mvp && !is_idr(picture.nal.type) && dice.chance(85);
  LongTermSet& long_term = header.long_term;
  for (const PlannedReference& reference : picture.references) {
    if (reference.is_long_term) {
      const LongTermPicture named = name_long_term(dice, plan, index, reference, sps);
      long_term.entries[long_term.count++] = named;
    } else {
      header.short_term.add(reference.poc - picture.poc, reference.used);
    }
  }
  std::ranges::sort(std::span(long_term.entries).first(long_term.count), {},
                    [](const LongTermPicture& named) {
                      return std::tuple(named.sps_index < 0, named.msb_cycles, named.poc_lsb);
                    });
  return header;
}

SliceHeader random_slice_header(Dice& dice, const SliceHeader& picture, int collocated,
                                const Sps& sps, const Pps& pps) {
  SliceHeader header = picture;
  if (header.used_reference_count() > 0 && dice.chance(92)) {
    header.type = dice.chance(65) ? SliceType::b : SliceType::p;
    while (!try_lists(dice, collocated, pps, header)) {
    }
    header.mvd_l1_zero = header.is_b() && dice.chance(30);
    header.cabac_init = pps.cabac_init_present && dice.coin();
    header.merge_candidates = dice.pick_edgy(1, kMaxMergeCandidates);
    if (header.is_weighted(pps)) choose_weights(dice, sps, header);
  }
  header.sao_luma = sps.sao && dice.chance(70);
  header.sao_chroma = sps.sao && sps.has_chroma() && dice.chance(70);
  header.qp = dice.chance(70) ? dice.pick(20, 40) : dice.pick_edgy(-sps.qp_offset(0), 51);
  for (int i = 0; i < 2 && pps.slice_chroma_qp_offsets; ++i) {
    const int base = pps.chroma_qp_offset[i];
    header.chroma_qp_offset[i] = dice.pick(std::max(-12, -12 - base), std::min(12, 12 - base));
  }
  header.cu_chroma_qp_offsets = !pps.chroma_qp_offset_list.empty() && dice.chance(70);
  header.deblocking =
      pps.deblocking_override && dice.coin() ? random_deblocking(dice) : pps.deblocking;
  header.loop_filter_across_slices = pps.loop_filter_across_slices && dice.coin();
  return header;
}

}  // namespace tesela::generator
