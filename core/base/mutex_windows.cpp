// The linters read this file on other systems too.
#ifdef _WIN32

#include <windows.h>

#include "base/mutex.h"

namespace tesela {
namespace {

template <typename Native>
Native* as(void*& state) {
  static_assert(sizeof(Native) == sizeof(state));
  return reinterpret_cast<Native*>(&state);
}

}  // namespace

void Mutex::lock() { AcquireSRWLockExclusive(as<SRWLOCK>(state_)); }

void Mutex::unlock() { ReleaseSRWLockExclusive(as<SRWLOCK>(state_)); }

void ConditionVariable::wait(std::unique_lock<Mutex>& lock) {
  SleepConditionVariableSRW(as<CONDITION_VARIABLE>(state_), as<SRWLOCK>(lock.mutex()->state_),
                            INFINITE, 0);
}

void ConditionVariable::notify_one() { WakeConditionVariable(as<CONDITION_VARIABLE>(state_)); }

void ConditionVariable::notify_all() { WakeAllConditionVariable(as<CONDITION_VARIABLE>(state_)); }

}  // namespace tesela

#endif
