#pragma once

#include <random>

#include "syntax/slice_header.h"

namespace tesela {

/// Makes legal headers in which a field that is not sent has the value that a reader infers.
class RandomHeaders {
 public:
  explicit RandomHeaders(unsigned seed) : random_(seed) {}

  int pick(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool coin() { return pick(0, 1) == 1; }

  Sps sps();
  Pps pps(const Sps& sps);
  /// An independent segment of a trailing picture.
  SliceHeader slice(const Sps& sps, const Pps& pps);

 private:
  ScalingList scaling_list();
  ShortTermSet short_term_set();
  LongTermSet long_term_set(const Sps& sps);
  Vui vui(int sub_layers);
  Deblocking deblocking();
  void add_weights(SliceHeader& header, const Sps& sps);
  void add_inter_fields(SliceHeader& header, const Sps& sps, const Pps& pps);

  std::mt19937 random_;
};

}  // namespace tesela
