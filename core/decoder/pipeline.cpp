#include "decoder/pipeline.h"

#include <algorithm>

namespace tesela {
namespace {

/// There is one for each thread, up to this. Each has two tasks, which make up for the time that it
/// waits for its references.
constexpr int kMaxPicturesInFlight = 24;

}  // namespace

Status Pipeline::open(const DecoderSettings& settings) {
  TESELA_TRY(workshop_.scheduler.start(settings.threads));
  const int threads = workshop_.scheduler.threads();
  workshop_.instruction_set = best_instruction_set(settings.instruction_limit);
  workshop_.exports_blocks = settings.export_blocks;
  workshop_.reconstructors.resize(threads);
  jobs_.resize(settings.low_delay ? 1 : std::min(threads, kMaxPicturesInFlight));
  for (std::unique_ptr<PictureTask>& slot : jobs_) slot = std::make_unique<PictureTask>(workshop_);
  return {};
}

void Pipeline::start_next() {
  next().frame->number = started_;
  job(started_).start();
  ++started_;
}

Status Pipeline::retire_before(int64_t number) {
  while (retired_ < number) {
    PictureTask& oldest = job(retired_);
    TESELA_TRY(oldest.finish());
    note_damage(oldest);
    oldest.release();
    ++retired_;
  }
  return {};
}

void Pipeline::note_damage(PictureTask& finished) const {
  const ReceivedPicture& coded = finished.coded();
  Frame& frame = *coded.frame;
  if (!finished.damage().ok() || finished.inherits_damage()) frame.output.is_corrupt = true;
  const Status& cause = finished.damage().ok() ? coded.missing_reference : finished.damage();
  frame.damage = cause.ok() ? cause : invalid_data("picture ", frame.poc, ": ", cause.message());
  on_damage_.on_finished(frame);
}

void Pipeline::discard_all() {
  // After a failure to allocate, a job never ends.
  for (; retired_ < started_ && job(retired_).finish().ok(); ++retired_) job(retired_).release();
}

}  // namespace tesela
