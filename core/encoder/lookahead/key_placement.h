#pragma once

#include <span>

#include "encoder/config.h"
#include "encoder/lookahead/group_planner.h"

namespace tesela {

/// Finds scene cuts, and decides which pictures are key pictures.
class KeyPlacement {
 public:
  /// A flash lasts at most this many pictures, and then the scene goes on.
  static constexpr int kLongestFlash = 2;

  KeyPlacement(const Config& config, FieldFactory& fields) : config_(config), fields_(fields) {}

  /// Sets `key` and `starts_scene` of `arrivals[index]`. Call it once for each picture, in order.
  /// Up to kLongestFlash later arrivals are looked at, if they are there.
  Status judge(std::span<Arrival> arrivals, size_t index);
  /// The number of the next picture that the key interval makes a key picture.
  int64_t next_due() const { return last_key_ + config_.settings.key_interval; }

 private:
  float cut_threshold() const;
  Status detect_cut(std::span<Arrival> arrivals, size_t index);

  const Config& config_;
  FieldFactory& fields_;
  int64_t last_key_ = 0;
  int64_t last_closed_key_ = 0;
  int64_t flash_end_ = 0;
  float previous_novelty_ = 0;
};

}  // namespace tesela
