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
  jobs_.resize(std::min(threads, kMaxPicturesInFlight));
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
    Frame& frame = *oldest.coded().frame;
    const int poc = frame.poc;
    if (!oldest.damage().ok() || oldest.inherits_damage()) frame.output.is_corrupt = true;
    oldest.release();
    ++retired_;
    TESELA_TRY(on_damage_(poc, oldest.damage()));
  }
  return {};
}

void Pipeline::discard_all() {
  // After a failure to allocate, a job may never end, and must keep what it points to.
  for (; retired_ < started_ && job(retired_).finish().ok(); ++retired_) job(retired_).release();
}

}  // namespace tesela
