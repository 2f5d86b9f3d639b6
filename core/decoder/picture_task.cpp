#include "decoder/picture_task.h"

#include <algorithm>

#include "coding/picture_hash.h"
#include "decoder/block_export.h"

namespace tesela {
namespace {

int rows_parsed_ahead(const ActiveSets& sets, int threads) {
  // At high rates the commands of a row take more memory than its samples.
  constexpr int kWithThreads = 2;
  // Tiles side by side complete no line until the last of them, so pictures hardly overlap unless
  // their parsers run far ahead. Two threads are kept busy by the two tasks of one picture.
  const int tile_columns = sets.pps.tiles.columns;
  // Each row of a tile reserves room for a whole CTU, which narrower tiles could not justify.
  constexpr int kNarrowestTileOfAnyProfile = 256;
  const bool are_wide = tile_columns * kNarrowestTileOfAnyProfile <= sets.sps.format.width;
  if (tile_columns > 1 && are_wide && threads > 2) return tile_columns * sets.sps.ctu_rows();
  return threads > 1 ? kWithThreads : 1;
}

/// Each segment keeps the largest unit that it ever had, so a long stream could make them all
/// large.
bool hoards_memory(const ReceivedPicture& coded) {
  constexpr size_t kUsualBytes = size_t{4} << 20;
  constexpr size_t kUsualBytesPerPixel = 2;
  size_t bytes = 0;
  for (const auto& segment : coded.segments) bytes += sizeof(Segment) + segment->rbsp.capacity();
  const PictureFormat& format = coded.sets->sps.format;
  return bytes > kUsualBytes + kUsualBytesPerPixel * format.width * format.height;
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
  parsed_.written_rows.reset();
  parsed_.consumed_rows.reset();
  parsed_.damage = {};
  parsed_.needed_references = 0;
  parser_.prepare();
  tile_row_ = 0;
  finished_.reset();

  const int64_t priority = 2 * coded_.frame->number;
  scheduler.submit(parser_, priority);
  scheduler.submit(*this, priority + 1, {&parsed_.written_rows, 1});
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
  if (hoards_memory(coded_)) coded_.segments.clear();
  coded_.sets.reset();
  coded_.frame.reset();
  coded_.references = {};
  coded_.segment_count = 0;
  coded_.hash.reset();
}

Wait PictureTask::run(int thread) {
  const Picture& picture = coded_.frame->output.picture;
  const int tile_rows = coded_.sets->pps.tiles.columns * parsed_.map.ctu_rows();
  for (; tile_row_ < tile_rows; ++tile_row_) {
    if (const Wait wait = needs(); wait.progress != nullptr) return wait;
    if (workshop_.should_yield(thread)) return {&parsed_.written_rows, tile_row_ + 1};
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
  if (!parsed_.written_rows.reached(tile_row_ + 1)) return {&parsed_.written_rows, tile_row_ + 1};
  const RowCommands& commands = parsed_.commands(tile_row_);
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
  const RowCommands& commands = parsed_.commands(tile_row_);
  const int row = commands.row;
  const bool completes_row = commands.end_column() == parsed_.map.ctu_columns();
  workshop_.reconstructors[thread].get<Pixel>(set).reconstruct(*coded_.sets, commands, picture);
  if (workshop_.exports_blocks) {
    export_vectors(commands, frame.output.vectors);
    if (completes_row) export_units(parsed_.map, row, frame.output.blocks);
  }
  workshop_.scheduler.advance(parsed_.consumed_rows, tile_row_ + 1);
  if (!completes_row) return;

  Filters<Pixel>& filters = filters_.get<Pixel>(set);
  int lines = filters.deblocker.filter_row(picture, parsed_.filters, row);
  if (coded_.sets->sps.sao) lines = filters.sao.filter_row(picture, parsed_.filters, row);
  workshop_.scheduler.advance(frame.final_lines, lines);
}

}  // namespace tesela
