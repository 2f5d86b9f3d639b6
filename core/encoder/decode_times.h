#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>

namespace tesela {

/// Decode timestamps: the presentation timestamps in input order, late by the reordering depth. So
/// they rise, follow any offset and variable rate, and never pass a picture's own time.
class DecodeTimes {
 public:
  explicit DecodeTimes(int reorder_depth) : depth_(reorder_depth) {}

  void add(int64_t pts) { times_.push_back(pts); }

  /// For the next packet. The first needs `reorder_depth` + 1 pictures added, or all of them.
  int64_t next() {
    if (early_ == depth_) {
      const int64_t time = times_.front();
      times_.pop_front();
      return time;
    }
    const int64_t lead = minus(times_[std::min<size_t>(depth_, times_.size() - 1)], times_.front());
    return minus(times_[early_++], lead);
  }

 private:
  /// Saturates, since a timestamp may have any value: FFmpeg's "none" is the lowest.
  static int64_t minus(int64_t time, int64_t other) {
    int64_t difference = 0;
    if (!__builtin_sub_overflow(time, other, &difference)) return difference;
    return other > 0 ? INT64_MIN : INT64_MAX;
  }

  int depth_;
  int early_ = 0;  ///< Packets that had to be given a time before the first picture's.
  std::deque<int64_t> times_;
};

}  // namespace tesela
