#include "decoder/picture_parser.h"

#include <algorithm>

namespace tesela {
namespace {

static_assert(Rbsp::kPadding >= CabacDecoder::kPadding);

/// CtuInfo::slice of concealed CTUs. Real slices have their address.
constexpr int kConcealedSlice = -2;

}  // namespace

void PictureParser::prepare() {
  const ActiveSets& sets = *coded_.sets;
  state_.sps = &sets.sps;
  state_.pps = &sets.pps;
  state_.scaling = sets.scaling ? &*sets.scaling : nullptr;
  state_.map = &parsed_.map;
  state_.filters = &parsed_.filters;
  state_.temporal = &coded_.frame->motion;
  place_ = sets.tiles.first();
  index_ = 0;
  tile_row_ = 0;
  next_segment_ = 0;
  segment_ = nullptr;
  is_slice_intact_ = false;

  const std::span<const Reference> references = coded_.references.pictures();
  concealment_header_.type = references.empty() ? SliceType::i : SliceType::p;
  concealment_header_.reference_count = {references.empty() ? 0 : 1, 0};
  concealment_header_.deblocking.enabled = false;
  concealment_header_.weights.reset(0, 0);
  concealment_ =
      SliceContext(sets.sps, sets.pps, concealment_header_, coded_.frame->poc, references);
}

Wait PictureParser::run(int thread) {
  while (true) {
    if (next_segment_ < coded_.segment_count &&
        coded_.segments[next_segment_]->first_ctu == index_) {
      begin_segment();
    }
    if (const Wait wait = needs(); wait.progress != nullptr) return wait;

    const bool ends_row = place_.column + 1 == place_.bounds.x + place_.bounds.width;
    if (segment_ != nullptr) {
      read_ctu();
    } else {
      conceal_ctu();
    }
    if (!ends_row) continue;
    const bool ends_picture = index_ == state_.sps->ctu_count();
    finish_row();
    if (ends_picture) return {};
    if (workshop_.should_yield(thread)) return {&parsed_.consumed_rows, 0};
  }
}

void PictureParser::use_slice(const SliceContext& slice) {
  state_.slice = &slice;
  state_.header = slice.header;
}

void PictureParser::begin_segment() {
  const Segment& segment = *coded_.segments[next_segment_++];
  if (segment_ != nullptr) report("a slice runs into the next");
  if (segment.header.dependent && !is_slice_intact_) return;
  if (!state_.cabac.start(segment.data)) return report("a slice starts with illegal data");

  segment_ = &segment;
  state_.damage = nullptr;
  use_slice(segment.context);
  collocated_ = nullptr;
  const UsedReferences& references = coded_.references;
  for (int i = 0; i < references.count && segment.context.collocated != nullptr; ++i) {
    if (references.entries[i].motion != segment.context.collocated) continue;
    collocated_ = references.frames[i].get();
    parsed_.needed_references |= 2U << i;
  }
  if (!segment.header.dependent) {
    state_.contexts = Contexts(segment.header.cabac_init_type(), segment.header.qp);
    reader_.restart_qp();
  }
}

/// What the next CTU must wait for, if anything.
Wait PictureParser::needs() const {
  const int consumed = tile_row_ + 1 - parsed_.ring_size;
  if (place_.starts_row() && !parsed_.consumed_rows.reached(consumed)) {
    return {&parsed_.consumed_rows, consumed};
  }
  if (segment_ != nullptr && collocated_ != nullptr &&
      !collocated_->parsed_rows.reached(place_.row + 1)) {
    return {&collocated_->parsed_rows, place_.row + 1};
  }
  return {};
}

void PictureParser::begin_ctu(int slice_id) {
  parsed_.map.ctu(place_.column, place_.row) = {slice_id, place_.tile};
  parsed_.filters.begin_ctu(place_.column, place_.row, *state_.header);
  state_.around = Neighbourhood(parsed_.map, place_.column, place_.row);
  if (place_.starts_row()) {
    state_.commands = &parsed_.commands(tile_row_);
    state_.commands->restart(place_.column, place_.row);
  }
  state_.commands->begin_ctu(state_.sps->log2_ctu_size);
}

bool PictureParser::starts_substream() const {
  return state_.pps->wavefronts ? place_.starts_row() : place_.starts_tile();
}

/// H.265 9.3.1.
void PictureParser::begin_substream() {
  const int size = state_.sps->ctu_size();
  if (state_.around.has_above_right(place_.column * size, place_.row * size, size)) {
    state_.contexts = wavefront_contexts_;
  } else {
    state_.contexts = Contexts(state_.header->cabac_init_type(), state_.header->qp);
  }
  reader_.restart_qp();
}

void PictureParser::read_ctu() {
  begin_ctu(state_.header->slice_address);
  if (starts_substream()) begin_substream();
  reader_.read(place_.column, place_.row);
  if (state_.pps->wavefronts && place_.column == place_.bounds.x + 1) {
    wavefront_contexts_ = state_.contexts;
  }

  CabacDecoder& cabac = state_.cabac;
  const bool ends_picture = index_ + 1 == state_.sps->ctu_count();
  const bool ends_segment =
      (ends_picture && state_.sps->codec == Codec::tesela) || cabac.decode_terminate();
  if (state_.damage != nullptr) {
    report(state_.damage);
  } else if (cabac.overrun()) {
    report("a slice is cut short");
  } else if (ends_segment) {
    segment_ = nullptr;
    is_slice_intact_ = true;
  } else if (ends_picture) {
    report("a slice runs past the end of the picture");
  }
  end_ctu();

  // Substreams follow each other without gaps, so their entry points are not needed.
  if (segment_ != nullptr && starts_substream() &&
      !(cabac.decode_terminate() && cabac.start(cabac.remaining()))) {
    report("a tile or wavefront row does not end where it must");
  }
}

void PictureParser::conceal_ctu() {
  report("slice data is missing");
  use_slice(concealment_);
  begin_ctu(kConcealedSlice);
  reader_.conceal(place_.column, place_.row);
  end_ctu();
}

void PictureParser::end_ctu() {
  state_.commands->end_ctu(*state_.slice, state_.around);
  coded_.sets->tiles.advance(place_);
  ++index_;
}

/// Gives up on the slice.
void PictureParser::report(const char* damage) {
  segment_ = nullptr;
  is_slice_intact_ = false;
  if (!parsed_.damage.ok()) return;
  const int size = state_.sps->ctu_size();
  parsed_.damage =
      invalid_data(damage, " at (", place_.column * size, ", ", place_.row * size, ")");
}

void PictureParser::finish_row() {
  const RowCommands& commands = *state_.commands;
  for (int identity = 1; identity <= coded_.references.count; ++identity) {
    if (commands.reference_rows[identity] > 0) parsed_.needed_references |= 1U << identity;
  }
  Scheduler& scheduler = workshop_.scheduler;
  if (commands.end_column() == parsed_.map.ctu_columns()) {
    scheduler.advance(coded_.frame->parsed_rows, commands.row + 1);
  }
  scheduler.advance(parsed_.written_rows, ++tile_row_);
}

}  // namespace tesela
