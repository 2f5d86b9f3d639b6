#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <new>
#include <vector>

#include "base/scheduler.h"

namespace tesela::bounded {

/// Runs one function for each slice of a picture, on all threads.
class SliceRunner {
 public:
  /// No two slices have the same `worker` at once.
  using Work = std::function<void(int slice, int worker)>;

  SliceRunner(int slices, Work work) : tasks_(slices), work_(std::move(work)) {}

  /// A worker's memory grows with the size of a slice, so there are no more than can be busy.
  int workers(const Scheduler& scheduler) const {
    return std::min(static_cast<int>(tasks_.size()), scheduler.threads());
  }

  /// Returns when all have finished. Running out of memory leaves slices half done, so it is final.
  Status run(Scheduler& scheduler) {
    if (!lacks_memory_) {
      scheduler_ = &scheduler;
      finished_.reset();
      for (SliceTask& task : tasks_) {
        task.runner = this;
        scheduler.submit(task, 0);
      }
      TESELA_TRY(scheduler.help_until(finished_, static_cast<int>(tasks_.size())));
    }
    return lacks_memory_ ? Status(ErrorKind::out_of_resources) : Status();
  }

 private:
  /// It always finishes, so the scheduler holds no task once `run` has returned.
  struct SliceTask final : Task {
    Wait run(int thread) override {
      const auto slice = static_cast<int>(this - runner->tasks_.data());
      const bool has_own_worker =
          runner->workers(*runner->scheduler_) == std::ssize(runner->tasks_);
      try {
        runner->work_(slice, has_own_worker ? slice : thread);
      } catch (const std::bad_alloc&) {
        runner->lacks_memory_ = true;
      }
      runner->scheduler_->increment(runner->finished_);
      return {};
    }

    SliceRunner* runner = nullptr;
  };

  std::vector<SliceTask> tasks_;
  Work work_;
  Scheduler* scheduler_ = nullptr;
  Progress finished_;
  std::atomic<bool> lacks_memory_ = false;
};

}  // namespace tesela::bounded
