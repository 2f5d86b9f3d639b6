#include "decoder/picture_task.h"

#include <algorithm>

#include "coding/picture_hash.h"
#include "decoder/block_export.h"

namespace tesela {
namespace {

int rows_parsed_ahead(const ActiveSets& sets, int threads) {
  // At high rates the commands of a row take more memory than its samples.
  constexpr int kWithThreads = 2;
  // Tiles side by side complete no row until the last of them.
  if (sets.pps.tiles.columns > 1) return sets.sps.ctu_rows();
  return threads > 1 ? kWithThreads : 1;
}

}  // namespace

void PictureTask::start() {
  const ActiveSets& sets = *coded_.sets;
  const PictureFormat& format = sets.sps.format;
  Scheduler& scheduler = workshop_.scheduler;
  parsed_.map.resize(format.width, format.height, sets.sps.log2_ctu_size);
  parsed_.map.fill_ctus({});
  parsed_.filters.begin_picture(sets.sps, sets.pps, parsed_.map);
  parsed_.ring_size = rows_parsed_ahead(sets, scheduler.threads());
  if (std::ssize(parsed_.ring) < parsed_.ring_size) parsed_.ring.resize(parsed_.ring_size);
  parsed_.consumed_rows.reset();
  parsed_.damage = {};
  parsed_.needed_references = 0;
  parser_.prepare();
  row_ = 0;
  finished_.reset();

  const int64_t priority = 2 * coded_.frame->number;
  scheduler.submit(parser_, priority);
  scheduler.submit(*this, priority + 1, {&coded_.frame->parsed_rows, 1});
}

Status PictureTask::finish() {
  workshop_.awaited = &finished_;
  return workshop_.scheduler.help_until(finished_, 1);
}

bool PictureTask::inherits_damage() const {
  const UsedReferences& references = coded_.references;
  for (int i = 0; i < references.count; ++i) {
    const bool is_bad = references.is_stand_in[i] || references.frames[i]->output.is_corrupt;
    if (is_bad && (parsed_.needed_references >> (i + 1) & 1) != 0) return true;
  }
  return false;
}

void PictureTask::release() {
  coded_.sets.reset();
  coded_.frame.reset();
  coded_.references = {};
  coded_.segment_count = 0;
  coded_.hash.reset();
}

Wait PictureTask::run(int thread) {
  const Picture& picture = coded_.frame->output.picture;
  for (; row_ < parsed_.map.ctu_rows(); ++row_) {
    if (const Wait wait = needs(); wait.progress != nullptr) return wait;
    if (workshop_.should_yield(thread)) return {&coded_.frame->parsed_rows, row_ + 1};
    if (picture.format().bytes_per_sample() == 1) {
      rebuild_row<uint8_t>(thread);
    } else {
      rebuild_row<uint16_t>(thread);
    }
  }
  if (coded_.hash && parsed_.damage.ok()) {
    parsed_.damage = verify_picture_hash(picture, *coded_.hash);
  }
  workshop_.scheduler.advance(finished_, 1);
  return {};
}

/// What the next row must wait for, if anything.
Wait PictureTask::needs() {
  const Progress& parsed_rows = coded_.frame->parsed_rows;
  if (!parsed_rows.reached(row_ + 1)) return {&parsed_rows, row_ + 1};
  const RowCommands& commands = parsed_.commands(row_);
  for (int i = 0; i < coded_.references.count; ++i) {
    const int lines = std::min(commands.reference_rows[i + 1], parsed_.map.height());
    const Progress& final_lines = coded_.references.frames[i]->final_lines;
    if (!final_lines.reached(lines)) return {&final_lines, lines};
  }
  return {};
}

template <typename Pixel>
void PictureTask::rebuild_row(int thread) {
  const InstructionSet set = workshop_.instruction_set;
  Frame& frame = *coded_.frame;
  Picture& picture = frame.output.picture;
  const RowCommands& commands = parsed_.commands(row_);
  workshop_.reconstructors[thread].get<Pixel>(set).reconstruct(*coded_.sets, parsed_.map, row_,
                                                               commands, picture);
  if (workshop_.exports_blocks) export_row(parsed_.map, row_, commands, frame.output);
  workshop_.scheduler.advance(parsed_.consumed_rows, row_ + 1);

  Filters<Pixel>& filters = filters_.get<Pixel>(set);
  int lines = filters.deblocker.filter_row(picture, parsed_.filters, row_);
  if (coded_.sets->sps.sao) lines = filters.sao.filter_row(picture, parsed_.filters, row_);
  workshop_.scheduler.advance(frame.final_lines, lines);
}

}  // namespace tesela
