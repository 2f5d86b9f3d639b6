#pragma once

#include <atomic>
#include <climits>
#include <cstdint>
#include <thread>
#include <vector>

#include "base/mutex.h"
#include "base/status.h"
#include "base/task_trace.h"

namespace tesela {

class Task;

/// A counter that only rises, such as the finished rows of a picture. Tasks wait for its values.
class Progress {
 public:
  int value() const { return value_of(state_.load(std::memory_order_acquire)); }
  bool reached(int target) const {
    if (value() < target) return false;
    trace(TaskEvent::need, this, target);
    return true;
  }
  /// Only while nothing waits for it or advances it.
  void reset(int start = 0) {
    trace(TaskEvent::reset, this);
    state_.store(pack(start, INT_MAX), std::memory_order_release);
  }

 private:
  friend class Scheduler;

  static constexpr uint64_t pack(int count, int awaited) {
    return uint64_t{static_cast<uint32_t>(awaited)} << 32 | static_cast<uint32_t>(count);
  }
  static constexpr int value_of(uint64_t state) { return static_cast<int>(state); }
  static constexpr int awaited_of(uint64_t state) { return static_cast<int>(state >> 32); }

  /// The value and the lowest awaited value share a word, so that advancing rarely needs a lock.
  mutable std::atomic<uint64_t> state_{pack(0, INT_MAX)};
  mutable Task* waiters_ = nullptr;
};

/// What a task needs before it can go on. The default value means that it has finished.
struct Wait {
  const Progress* progress = nullptr;
  int target = 0;
};

/// Work that never blocks a thread: it returns what it waits for, and is run again later.
class Task {
 public:
  Task() = default;
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  virtual ~Task() = default;

  /// `thread` is below Scheduler::threads(), and picks per-thread scratch memory. Once this has
  /// returned `Wait{}` the scheduler never touches the task again.
  virtual Wait run(int thread) = 0;

 private:
  friend class Scheduler;

  int64_t priority_ = 0;
  int target_ = 0;
  Task* next_ = nullptr;
};

/// Runs tasks on `threads - 1` workers and on the one calling thread while that waits. It
/// allocates nothing once started. Stop it before destroying tasks that may be unfinished.
class Scheduler {
 public:
  static constexpr int kMaxThreads = 256;

  Scheduler() = default;
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler() { stop(); }

  /// 0 means one thread for each processor that the process may use.
  Status start(int threads);
  /// Lets running tasks return, and abandons the rest.
  void stop();
  int threads() const { return threads_; }

  /// Of the tasks that can run, those with the lowest `priority` go first; ties in order of
  /// arrival.
  void submit(Task& task, int64_t priority, Wait first = {});
  /// Raises `progress` to `value`, if it is lower.
  void advance(Progress& progress, int value);
  /// Raises `progress` by one, for counting tasks that finish in any order.
  void increment(Progress& progress);
  /// Runs tasks until `progress` reaches `target`. If a task ran out of memory, this stops the
  /// scheduler and fails.
  Status help_until(const Progress& progress, int target);

 private:
  template <typename Update>
  void raise(Progress& progress, Update update);
  static bool register_interest(Wait wait);
  void enqueue(Task& task, Wait wait);
  void make_ready(Task& task);
  void run_next(std::unique_lock<Mutex>& lock, int thread);
  void work(int thread);

  Mutex mutex_;
  ConditionVariable changed_;
  Task* ready_ = nullptr;  ///< Sorted by priority.
  Wait caller_wait_;
  bool stopping_ = false;
  bool failed_ = false;
  int threads_ = 1;
  std::vector<std::thread> workers_;
};

}  // namespace tesela
