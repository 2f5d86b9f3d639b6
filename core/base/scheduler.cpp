#include "base/scheduler.h"

#include <algorithm>
#include <exception>
#include <system_error>

#ifdef __linux__
#include <sched.h>
#endif

namespace tesela {
namespace {

int usable_processors() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

Status Scheduler::start(int threads) {
  threads_ = std::clamp(threads > 0 ? threads : usable_processors(), 1, kMaxThreads);
  try {
    for (int thread = 1; thread < threads_ && !kTracesTasks; ++thread) {
      workers_.emplace_back([this, thread] { work(thread); });
    }
  } catch (const std::system_error& error) {
    stop();
    return {ErrorKind::out_of_resources, concat("cannot start a thread: ", error.what())};
  }
  return {};
}

void Scheduler::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& worker : workers_) worker.join();
  workers_.clear();
}

void Scheduler::submit(Task& task, int64_t priority, Wait first) {
  const std::lock_guard lock(mutex_);
  trace(TaskEvent::submit, &task, priority);
  task.priority_ = priority;
  enqueue(task, first);
}

void Scheduler::advance(Progress& progress, int value) {
  raise(progress, [value](int old) { return std::max(old, value); });
}

void Scheduler::increment(Progress& progress) {
  raise(progress, [](int old) { return old + 1; });
}

/// Publishing the value is the last access to `progress`: whoever sees it may destroy the counter.
template <typename Update>
void Scheduler::raise(Progress& progress, Update update) {
  if constexpr (kTracesTasks) trace(TaskEvent::raise, &progress, update(progress.value()));
  uint64_t state = progress.state_.load();
  while (update(Progress::value_of(state)) < Progress::awaited_of(state)) {
    const uint64_t raised =
        Progress::pack(update(Progress::value_of(state)), Progress::awaited_of(state));
    if (progress.state_.compare_exchange_weak(state, raised)) return;
  }

  const std::lock_guard lock(mutex_);
  state = progress.state_.load();
  int value = 0;
  int awaited = 0;
  do {
    value = update(Progress::value_of(state));
    awaited = INT_MAX;
    for (Task** link = &progress.waiters_; *link != nullptr;) {
      Task& waiter = **link;
      if (waiter.target_ <= value) {
        *link = waiter.next_;
        make_ready(waiter);
      } else {
        awaited = std::min(awaited, waiter.target_);
        link = &waiter.next_;
      }
    }
    if (caller_wait_.progress == &progress) {
      if (caller_wait_.target <= value) {
        changed_.notify_all();
      } else {
        awaited = std::min(awaited, caller_wait_.target);
      }
    }
  } while (!progress.state_.compare_exchange_weak(state, Progress::pack(value, awaited)));
}

/// Makes `raise` take the lock when the target is reached. False if it already is.
bool Scheduler::register_interest(Wait wait) {
  uint64_t state = wait.progress->state_.load();
  while (Progress::value_of(state) < wait.target) {
    const uint64_t marked = Progress::pack(Progress::value_of(state),
                                           std::min(Progress::awaited_of(state), wait.target));
    if (wait.progress->state_.compare_exchange_weak(state, marked)) return true;
  }
  return false;
}

void Scheduler::enqueue(Task& task, Wait wait) {
  if (wait.progress == nullptr || !register_interest(wait)) {
    make_ready(task);
    return;
  }
  task.target_ = wait.target;
  task.next_ = wait.progress->waiters_;
  wait.progress->waiters_ = &task;
}

void Scheduler::make_ready(Task& task) {
  Task** link = &ready_;
  while (*link != nullptr && (*link)->priority_ <= task.priority_) link = &(*link)->next_;
  task.next_ = *link;
  *link = &task;
  changed_.notify_one();
}

void Scheduler::run_next(std::unique_lock<Mutex>& lock, int thread) {
  Task& task = *ready_;
  ready_ = task.next_;
  lock.unlock();
  try {
    trace(TaskEvent::run, &task);
    const Wait wait = task.run(thread);
    trace(TaskEvent::stop, &task);
    lock.lock();
    if (wait.progress != nullptr) enqueue(task, wait);
  } catch (const std::exception&) {
    lock.lock();
    failed_ = stopping_ = true;
    changed_.notify_all();
  }
}

void Scheduler::work(int thread) {
  std::unique_lock lock(mutex_);
  while (true) {
    while (!stopping_ && ready_ == nullptr) changed_.wait(lock);
    if (stopping_) return;
    run_next(lock, thread);
  }
}

Status Scheduler::help_until(const Progress& progress, int target) {
  if (progress.reached(target)) return {};
  std::unique_lock lock(mutex_);
  trace(TaskEvent::wait, &progress);
  caller_wait_ = {&progress, target};
  while (!failed_ && register_interest(caller_wait_)) {
    if (ready_ != nullptr) {
      run_next(lock, 0);
    } else {
      changed_.wait(lock);
    }
  }
  caller_wait_ = {};
  trace(TaskEvent::resume, &progress);
  trace(TaskEvent::need, &progress, target);
  if (failed_) {
    // The caller's error path may destroy what other tasks work on.
    lock.unlock();
    stop();
    return Status(ErrorKind::out_of_resources);
  }
  // This thread may have taken a wake-up that was meant for a task.
  if (ready_ != nullptr) changed_.notify_one();
  return {};
}

}  // namespace tesela
