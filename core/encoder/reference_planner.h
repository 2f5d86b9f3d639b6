#pragma once

#include <cstdint>
#include <vector>

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"
#include "syntax/sps.h"

namespace tesela {

/// What the choice of references needs to know of a picture.
struct PictureRole {
  int64_t number = 0;
  int layer = 0;
  bool is_referenced = true;
  KeyKind key = KeyKind::none;
};

/// What a decoder must hold for the longest group.
Buffering buffering_for(const Config& config);

/// Decides which pictures the decoder keeps, and which of them each picture uses.
class ReferencePlanner {
 public:
  explicit ReferencePlanner(const Config& config)
      : capacity_(buffering_for(config).dpb_size - 1), per_list_(config.effort.references) {
    if (config.settings.signals_hrd) output_delay_ = buffering_for(config).reorder_depth;
  }

  /// Call it for each picture, in coding order.
  ShortTermSet next(const PictureRole& picture);

  /// The sets of groups of the usual lengths, which are cheaper to name than to send each time.
  static std::vector<ShortTermSet> common_sets(const Config& config);

 private:
  void make_room_for_waiting(int64_t number, int64_t nearest);

  int capacity_;
  int per_list_;
  std::vector<PictureRole> kept_;
  int64_t last_key_ = 0;
  std::optional<int> output_delay_;  ///< In pictures, if the stream states it.
  std::vector<int64_t> waiting_;
  int64_t coded_ = 0;
};

}  // namespace tesela
