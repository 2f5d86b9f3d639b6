#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tesela {

/// Counts the requests for a resource in the whole process, and refuses chosen ones.
class Injector {
 public:
  /// Refuses `count` requests, from number `first` on. They are numbered from here.
  void refuse(int64_t first, int64_t count) {
    requests_ = 0;
    first_ = first;
    end_ = first + count;
  }
  /// Stops refusing, and says how many requests there were.
  int64_t stop() {
    end_ = 0;
    return requests_;
  }
  bool grants() {
    const int64_t number = requests_++;
    return number < first_ || number >= end_;
  }

 private:
  std::atomic<int64_t> requests_ = 0;
  std::atomic<int64_t> first_ = 0;
  std::atomic<int64_t> end_ = 0;
};

inline Injector allocations;
inline Injector thread_starts;
/// Allocations that have not been freed.
inline std::atomic<int64_t> live_allocations = 0;
inline std::atomic<size_t> live_bytes = 0;

}  // namespace tesela
