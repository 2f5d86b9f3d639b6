#include "coding/motion_candidates.h"

#include <algorithm>
#include <optional>

#include "base/arithmetic.h"

namespace tesela {
namespace {

/// The five spatial neighbours of a prediction block. Each is null if unavailable or intra.
class SpatialNeighbours {
 public:
  SpatialNeighbours(const Neighbourhood& around, const Block& block)
      : around_(around), block_(block) {}

  const Motion* left() const {
    return at(around_.has_left(block_.x), block_.x - 1, block_.y + block_.height - 1);
  }
  const Motion* above() const {
    return at(around_.has_above(block_.y), block_.x + block_.width - 1, block_.y - 1);
  }
  const Motion* above_right() const {
    return at(around_.has_above_right(block_.x, block_.y, block_.width), block_.x + block_.width,
              block_.y - 1);
  }
  const Motion* below_left() const {
    return at(around_.has_below_left(block_.x, block_.y, block_.height), block_.x - 1,
              block_.y + block_.height);
  }
  const Motion* above_left() const {
    return at(around_.has_above_left(block_.x, block_.y), block_.x - 1, block_.y - 1);
  }

 private:
  const Motion* at(bool is_available, int x, int y) const {
    const BlockMap& map = around_.map();
    return is_available && !map.unit(x, y).is_intra() ? &map.motion(x, y) : nullptr;
  }

  const Neighbourhood& around_;
  Block block_;
};

/// H.265 8.5.3.2.9.
std::optional<Vector> collocated_vector(const SliceContext& slice, const StoredMotion& stored,
                                        int list, const Reference& target) {
  int source = slice.only_earlier_references ? list : 1 - slice.header->collocated_list;
  if (stored.kind[source] == StoredMotion::kUnused) source = 1 - source;
  if (stored.kind[source] !=
      (target.long_term ? StoredMotion::kLongTerm : StoredMotion::kShortTerm)) {
    return {};
  }
  if (target.long_term) return stored.vector[source];
  return scale_vector(stored.vector[source], stored.distance[source], target.distance);
}

/// H.265 8.5.3.2.8.
std::optional<Vector> temporal_vector(const SliceContext& slice, const Block& block, int list,
                                      const Reference& target) {
  const Sps& sps = *slice.sps;
  const int right = block.x + block.width;
  const int below = block.y + block.height;
  if (((block.y ^ below) >> sps.log2_ctu_size) == 0 && below < sps.format.height &&
      right < sps.format.width) {
    const StoredMotion& corner = slice.collocated->at(right, below);
    if (const auto vector = collocated_vector(slice, corner, list, target)) return vector;
  }
  const StoredMotion& centre =
      slice.collocated->at(block.x + block.width / 2, block.y + block.height / 2);
  return collocated_vector(slice, centre, list, target);
}

/// Builds a merge list, and stops as soon as it has `wanted` entries.
class MergeList {
 public:
  MergeList(const SliceContext& slice, Motion* entries, int wanted)
      : slice_(slice), entries_(entries), wanted_(wanted) {}

  [[gnu::always_inline]] void build(const Neighbourhood& around, CodingBlock unit, int part) {
    if (slice_.pps->log2_parallel_merge_level > 2 && unit.log2_size == 3) {
      unit.partition = Partition::whole;
      part = 0;
    }
    const Block block = unit.part(part);
    if (add_spatial(around, block, part == 1 ? unit.partition : Partition::whole)) return;
    if (slice_.collocated != nullptr && add_temporal(block)) return;
    if (slice_.header->is_b() && add_combined()) return;
    add_zeros();
  }

 private:
  // Each of these says whether the list is complete.

  bool add(const Motion& motion) {
    entries_[count_++] = motion;
    return count_ == wanted_;
  }

  bool add_if_new(const Motion* motion, const Motion* earlier, const Motion* other = nullptr) {
    if (motion == nullptr || (earlier != nullptr && *motion == *earlier)) return false;
    return (other == nullptr || *motion != *other) && add(*motion);
  }

  /// H.265 8.5.3.2.3. The second of two parts never merges with the first.
  [[gnu::always_inline]] bool add_spatial(const Neighbourhood& around, const Block& block,
                                          Partition second_part_of) {
    const SpatialNeighbours neighbours(around, block);
    const int level = slice_.pps->log2_parallel_merge_level;
    const auto is_apart = [&](int across, int down) {
      return (((block.x ^ (block.x + across)) | (block.y ^ (block.y + down))) >> level) != 0;
    };
    const bool is_lower = is_stacked(second_part_of);
    const bool is_right = !is_lower && part_count(second_part_of) == 2;

    const Motion* left = !is_right && is_apart(-1, block.height - 1) ? neighbours.left() : nullptr;
    if (left != nullptr && add(*left)) return true;
    const Motion* above = !is_lower && is_apart(block.width - 1, -1) ? neighbours.above() : nullptr;
    if (add_if_new(above, left)) return true;
    if (is_apart(block.width, -1) && add_if_new(neighbours.above_right(), above)) return true;
    if (is_apart(-1, block.height) && add_if_new(neighbours.below_left(), left)) return true;
    return count_ < 4 && is_apart(-1, -1) && add_if_new(neighbours.above_left(), left, above);
  }

  bool add_temporal(const Block& block) {
    Motion motion;
    for (int list = 0; list < slice_.header->list_count(); ++list) {
      const Reference& target = slice_.lists.at(list, 0);
      if (const auto vector = temporal_vector(slice_, block, list, target)) {
        motion.vector[list] = *vector;
        motion.reference[list] = 0;
        motion.identity[list] = target.identity;
      }
    }
    return motion.is_inter() && add(motion);
  }

  /// H.265 8.5.3.2.4.
  bool add_combined() {
    static constexpr uint8_t kPairs[12][2] = {{0, 1}, {1, 0}, {0, 2}, {2, 0}, {1, 2}, {2, 1},
                                              {0, 3}, {3, 0}, {1, 3}, {3, 1}, {2, 3}, {3, 2}};
    const int pairs = count_ * (count_ - 1);
    for (int pair = 0; pair < pairs; ++pair) {
      const Motion& first = entries_[kPairs[pair][0]];
      const Motion& second = entries_[kPairs[pair][1]];
      if (!first.uses(0) || !second.uses(1)) continue;
      if (first.identity[0] == second.identity[1] && first.vector[0] == second.vector[1]) continue;
      if (add({{first.vector[0], second.vector[1]},
               {first.reference[0], second.reference[1]},
               {first.identity[0], second.identity[1]}})) {
        return true;
      }
    }
    return false;
  }

  /// H.265 8.5.3.2.5.
  void add_zeros() {
    const ReferenceLists& lists = slice_.lists;
    const bool is_b = slice_.header->is_b();
    const int references = is_b ? std::min(lists.size(0), lists.size(1)) : lists.size(0);
    for (int index = 0;; ++index) {
      Motion motion;
      motion.reference[0] = static_cast<int8_t>(index < references ? index : 0);
      if (is_b) motion.reference[1] = motion.reference[0];
      if (add(lists.identified(motion))) return;
    }
  }

  const SliceContext& slice_;
  Motion* entries_;
  int wanted_;
  int count_ = 0;
};

/// Blocks of 8x4 and 4x8 are never bi-predicted.
void restrict_small_block(Motion& motion, const CodingBlock& unit) {
  if (unit.log2_size != 3 || unit.partition == Partition::whole || !motion.is_bi()) return;
  motion.vector[1] = {};
  motion.reference[1] = -1;
  motion.identity[1] = 0;
}

/// Finds the spatial vector predictors for one reference (H.265 8.5.3.2.7).
class SpatialPredictors {
 public:
  SpatialPredictors(const SliceContext& slice, int list, const Reference& target)
      : lists_(slice.lists), list_(list), target_(target) {}

  /// The first vector that points into the target.
  template <size_t kCount>
  std::optional<Vector> exact(const Motion* const (&neighbours)[kCount]) const {
    for (const Motion* motion : neighbours) {
      if (motion == nullptr) continue;
      if (motion->identity[list_] == target_.identity) return motion->vector[list_];
      if (motion->identity[1 - list_] == target_.identity) return motion->vector[1 - list_];
    }
    return {};
  }

  /// The first vector whose reference is of the same kind as the target, scaled to it.
  template <size_t kCount>
  std::optional<Vector> scaled(const Motion* const (&neighbours)[kCount]) const {
    for (const Motion* motion : neighbours) {
      if (motion == nullptr) continue;
      for (const int list : {list_, 1 - list_}) {
        const Reference& reference = lists_.of(*motion, list);
        if (!motion->uses(list) || reference.long_term != target_.long_term) continue;
        if (target_.long_term) return motion->vector[list];
        return scale_vector(motion->vector[list], reference.distance, target_.distance);
      }
    }
    return {};
  }

 private:
  const ReferenceLists& lists_;
  int list_;
  const Reference& target_;
};

/// Only the first `wanted` entries of the result are valid.
std::array<Vector, 2> list_predictors(const SliceContext& slice, const Neighbourhood& around,
                                      const Block& block, int list, int reference, int wanted) {
  const Reference& target = slice.lists.at(list, reference);
  const SpatialNeighbours neighbours(around, block);
  const SpatialPredictors find(slice, list, target);
  std::array<Vector, 2> predictors{};
  int count = 0;
  const auto add_if_new = [&](std::optional<Vector> vector) {
    if (vector && (count == 0 || *vector != predictors[0])) predictors[count++] = *vector;
    return count == wanted;
  };

  const Motion* const left[] = {neighbours.below_left(), neighbours.left()};
  const std::optional<Vector> from_left = find.exact(left);
  if (add_if_new(from_left ? from_left : find.scaled(left))) return predictors;

  const Motion* const above[] = {neighbours.above_right(), neighbours.above(),
                                 neighbours.above_left()};
  if (add_if_new(find.exact(above))) return predictors;
  if (left[0] == nullptr && left[1] == nullptr && add_if_new(find.scaled(above))) return predictors;

  if (slice.collocated != nullptr) {
    predictors[count] = temporal_vector(slice, block, list, target).value_or(Vector{});
  }
  return predictors;
}

}  // namespace

MergeCandidates merge_candidates(const SliceContext& slice, const Neighbourhood& around,
                                 const CodingBlock& unit, int part) {
  MergeCandidates candidates;
  MergeList(slice, candidates.data(), slice.header->merge_candidates).build(around, unit, part);
  for (Motion& motion : candidates) restrict_small_block(motion, unit);
  return candidates;
}

Motion merge_candidate(const SliceContext& slice, const Neighbourhood& around,
                       const CodingBlock& unit, int part, int index) {
  MergeCandidates candidates;
  MergeList(slice, candidates.data(), index + 1).build(around, unit, part);
  restrict_small_block(candidates[index], unit);
  return candidates[index];
}

std::array<Vector, 2> vector_predictors(const SliceContext& slice, const Neighbourhood& around,
                                        const Block& block, int list, int reference) {
  return list_predictors(slice, around, block, list, reference, 2);
}

Vector vector_predictor(const SliceContext& slice, const Neighbourhood& around, const Block& block,
                        int list, int reference, int index) {
  return list_predictors(slice, around, block, list, reference, index + 1)[index];
}

Vector scale_vector(Vector vector, int from, int to) {
  // Only a damaged stream has a reference at distance 0.
  if (from == to || from == 0) return vector;
  const int inverse = (16384 + (std::abs(from) >> 1)) / from;
  const int factor = clip((to * inverse + 32) >> 6, -4096, 4095);
  const auto scale = [factor](int component) {
    const int product = factor * component;
    return clip_int16((product + 127 + (product < 0)) >> 8);
  };
  return {scale(vector.x), scale(vector.y)};
}

}  // namespace tesela
