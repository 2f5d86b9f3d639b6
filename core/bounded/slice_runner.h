#pragma once

#include <functional>
#include <vector>

#include "base/scheduler.h"

namespace tesela::bounded {

/// Runs one function for each slice of a picture, on all threads.
class SliceRunner {
 public:
  using Work = std::function<void(int slice, int thread)>;

  SliceRunner(int slices, Work work) : tasks_(slices), work_(std::move(work)) {}

  /// Returns when all have finished. A failure stops the scheduler, and is final.
  Status run(Scheduler& scheduler) {
    TESELA_TRY(status_);
    scheduler_ = &scheduler;
    finished_.reset();
    for (SliceTask& task : tasks_) {
      task.runner = this;
      scheduler.submit(task, 0);
    }
    status_ = scheduler.help_until(finished_, static_cast<int>(tasks_.size()));
    if (!status_.ok()) scheduler.stop();
    return status_;
  }

 private:
  struct SliceTask final : Task {
    Wait run(int thread) override {
      runner->work_(static_cast<int>(this - runner->tasks_.data()), thread);
      runner->scheduler_->increment(runner->finished_);
      return {};
    }

    SliceRunner* runner = nullptr;
  };

  std::vector<SliceTask> tasks_;
  Work work_;
  Scheduler* scheduler_ = nullptr;
  Progress finished_;
  Status status_;
};

}  // namespace tesela::bounded
