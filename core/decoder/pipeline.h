#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/status.h"
#include "decoder/damage_policy.h"
#include "decoder/decoder.h"
#include "decoder/picture_task.h"

namespace tesela {

/// The pictures in flight. They are numbered, started and retired in decoding order, all on the
/// calling thread.
class Pipeline {
 public:
  explicit Pipeline(const DamagePolicy& on_damage) : on_damage_(on_damage) {}
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() { workshop_.scheduler.stop(); }

  Status open(const DecoderSettings& settings);

  /// Retires the oldest picture, if the next one needs its place.
  Status make_room() { return retire_before(started_ + 1 - std::ssize(jobs_)); }
  /// The picture to fill in, after `make_room`.
  ReceivedPicture& next() { return job(started_).coded(); }
  void start_next();

  /// Whether waiting for `frame` would leave the threads short of pictures to work on.
  bool is_too_recent(const Frame& frame) const {
    return frame.number >= retired_ && started_ - frame.number < std::ssize(jobs_);
  }
  /// Completes `frame` and all before it, and notes their damage.
  Status complete(const Frame& frame) { return retire_before(frame.number + 1); }
  /// Lets all pictures end, without a word on their damage.
  void discard_all();

 private:
  PictureTask& job(int64_t number) { return *jobs_[number % jobs_.size()]; }
  Status retire_before(int64_t number);
  void note_damage(PictureTask& finished) const;

  const DamagePolicy& on_damage_;
  DecoderWorkshop workshop_;
  std::vector<std::unique_ptr<PictureTask>> jobs_;
  int64_t started_ = 0;
  int64_t retired_ = 0;
};

}  // namespace tesela
