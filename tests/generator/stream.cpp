#include "generator/stream.h"

#include <algorithm>

#include "generator/parameter_sets.h"
#include "generator/picture_writer.h"
#include "generator/slice_headers.h"

namespace tesela::generator {
namespace {

Status write_set(const Vps& vps, BitWriter& bits) { return write_vps(vps, bits); }
Status write_set(const Sps& sps, BitWriter& bits) { return write_sps(sps, bits); }
Status write_set(const Pps& pps, BitWriter& bits) { return write_pps(pps, bits); }

template <typename Set>
Status append_set(AccessUnit& unit, NalHeader nal, const Set& set) {
  BitWriter bits;
  TESELA_TRY(write_set(set, bits));
  append_nal_unit(unit, nal, bits.bytes());
  return {};
}

class SequenceWriter {
 public:
  SequenceWriter(Dice& dice, const SequencePlan& plan, Sequence& sequence)
      : dice_(dice), plan_(plan), sequence_(sequence) {}

  Status write(bool no_output_of_prior_pictures) {
    const Oracle oracle = sequence_.oracle = static_cast<Oracle>(dice_.one_of({0, 1, 1, 1, 2, 2}));
    Sps& sps = sequence_.sps = random_sps(dice_, plan_);
    avoid_faults(oracle, sps);
    sets_.resize(dice_.pick(1, 2));
    for (int index = plan_.first; index < std::ssize(plan_.pictures); ++index) {
      const PlannedPicture& picture = plan_.pictures[index];
      AccessUnit& unit = sequence_.access_units.emplace_back();
      if (dice_.chance(10)) {
        constexpr uint8_t kAnySliceType[] = {0x50};
        append_nal_unit(unit, {NalType::access_unit_delimiter, 0, picture.nal.temporal_id},
                        kAnySliceType);
      }
      TESELA_TRY(write_sets(unit, picture, index == plan_.first));
      const Pps& pps = sets_[dice_.index(sets_)];
      SliceHeader header = random_picture_header(dice_, plan_, index, sps);
      header.pps_id = pps.id;
      // A CRA picture inside a sequence discards nothing, whatever it says.
      header.no_output_of_prior_pictures =
          index == plan_.first ? no_output_of_prior_pictures : dice_.coin();
      TESELA_TRY(write_random_picture(dice_, oracle, picture.nal, header, sps, pps, unit));
      if (dice_.chance(10)) append_ignored_unit(unit, picture.nal.temporal_id);
      sequence_.shown += picture.is_shown();
    }
    return {};
  }

 private:
  Status write_sets(AccessUnit& unit, const PlannedPicture& picture, bool is_first) {
    if (picture.nal.temporal_id > 0) return {};
    const bool sends_sps = is_first || dice_.chance(10);
    // The oracles want each PPS after its SPS, which the standard does not ask for.
    const bool is_free = sequence_.oracle == Oracle::none;
    const bool sends_pps = is_first || (sends_sps && !is_free) || dice_.chance(20);
    const bool pps_leads = is_free && dice_.coin();
    if (sends_pps && pps_leads) TESELA_TRY(write_picture_sets(unit, is_first));
    if (sends_sps) {
      TESELA_TRY(append_set(unit, {NalType::vps}, Vps(sequence_.sps)));
      TESELA_TRY(append_set(unit, {NalType::sps}, sequence_.sps));
    }
    return sends_pps && !pps_leads ? write_picture_sets(unit, is_first) : Status();
  }

  Status write_picture_sets(AccessUnit& unit, bool is_first) {
    const Sps& sps = sequence_.sps;
    for (int index = 0; index < std::ssize(sets_); ++index) {
      Pps& pps = sets_[index];
      if (is_first || dice_.chance(15)) {
        pps = random_pps(dice_, sps);
        avoid_faults(sequence_.oracle, sps, pps);
        pps.id = index * (kMaxPpsCount - 1);
        pps.output_flag_present |= !std::ranges::all_of(plan_.pictures, &PlannedPicture::output);
      }
      TESELA_TRY(append_set(unit, {NalType::pps}, pps));
    }
    return {};
  }

  /// Filler, or a reserved or unspecified type that may follow the slices.
  void append_ignored_unit(AccessUnit& unit, int temporal_id) {
    constexpr uint8_t kPayload[] = {0xFF, 0xFF, 0x80};
    const int type = dice_.one_of({static_cast<int>(NalType::filler), 45, 56});
    append_nal_unit(unit, {static_cast<NalType>(type), 0, temporal_id}, kPayload);
  }

  Dice& dice_;
  const SequencePlan& plan_;
  Sequence& sequence_;
  std::vector<Pps> sets_;
};

}  // namespace

Status generate_stream(unsigned seed, std::vector<Sequence>& stream) {
  Dice dice(seed);
  stream.assign(dice.pick(1, 3), {});
  int waiting = 0;
  for (size_t index = 0; index < stream.size(); ++index) {
    const SequencePlan plan = plan_sequence(dice);
    const bool starts_with_cra = plan.pictures[plan.first].nal.type == NalType::cra;
    const bool no_output_of_prior_pictures = dice.coin();
    if (index > 0) {
      Sequence& previous = stream[index - 1];
      if (starts_with_cra || dice.chance(25)) {
        append_nal_unit(previous.access_units.back(), {NalType::end_of_sequence}, {});
      }
      if (starts_with_cra || no_output_of_prior_pictures) previous.discarded = waiting;
    }
    TESELA_TRY(SequenceWriter(dice, plan, stream[index]).write(no_output_of_prior_pictures));
    waiting = count_waiting_pictures(plan);
  }
  return {};
}

}  // namespace tesela::generator
