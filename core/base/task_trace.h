#pragma once

#ifdef TESELA_TRACE_TASKS
#include <cstdio>
#include <cstdlib>
#include <ctime>
#endif

namespace tesela {

/// In the build that scripts/task-graph makes, the scheduler starts no workers and records what
/// depends on what. In any other, this file does nothing.
enum class TaskEvent { submit, run, stop, need, raise, reset, wait, resume };

#ifdef TESELA_TRACE_TASKS
inline constexpr bool kTracesTasks = true;

inline void trace(TaskEvent event, const void* subject, long long value = 0) {
  static FILE* const file = std::fopen(std::getenv("TESELA_TASK_TRACE"), "w");
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  std::fprintf(file, "%d %p %lld %lld\n", static_cast<int>(event), subject, value,
               now.tv_sec * 1000000000LL + now.tv_nsec);
}
#else
inline constexpr bool kTracesTasks = false;

inline void trace(TaskEvent /*event*/, const void* /*subject*/, long long /*value*/ = 0) {}
#endif

}  // namespace tesela
