#pragma once

#include <condition_variable>
#include <mutex>

namespace tesela {

#ifdef _WIN32

// MinGW builds the standard ones from semaphores and events, so that each wait and each wake-up
// costs several system calls. These are Windows' own.

class Mutex {
 public:
  Mutex() = default;
  Mutex(const Mutex&) = delete;
  Mutex& operator=(const Mutex&) = delete;

  void lock();
  void unlock();

 private:
  friend class ConditionVariable;

  void* state_ = nullptr;  ///< An SRWLOCK, without the macros of <windows.h>.
};

class ConditionVariable {
 public:
  ConditionVariable() = default;
  ConditionVariable(const ConditionVariable&) = delete;
  ConditionVariable& operator=(const ConditionVariable&) = delete;

  void wait(std::unique_lock<Mutex>& lock);
  void notify_one();
  void notify_all();

 private:
  void* state_ = nullptr;  ///< A CONDITION_VARIABLE.
};

#else

using Mutex = std::mutex;
using ConditionVariable = std::condition_variable;

#endif

}  // namespace tesela
