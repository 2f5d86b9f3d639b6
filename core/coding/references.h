#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "base/picture.h"
#include "coding/block_map.h"
#include "syntax/motion.h"
#include "syntax/slice_header.h"

namespace tesela {

/// A picture that others are predicted from.
struct Reference {
  const Picture* picture = nullptr;
  const TemporalMotion* motion = nullptr;  ///< Null stands for a picture without inter blocks.
  int poc = 0;
  bool long_term = false;

  // ReferenceLists fills in the rest.

  /// 1 plus its place among the used references: the same in all slices of a picture.
  uint8_t identity = 0;
  /// The current picture's order count minus `poc`, clipped as for scaling vectors.
  int8_t distance = 0;
  /// Whether its weights for luma, and for chroma, differ from the default.
  std::array<bool, 2> is_weighted{};
};

/// RefPicList0 and RefPicList1 (H.265 8.3.4).
class ReferenceLists {
 public:
  ReferenceLists() = default;
  /// `used` are the pictures that the header's sets mark as used, in their order: short-term, then
  /// long-term. Only an intra slice may have none.
  ReferenceLists(const SliceParameters& header, const Pps& pps, int poc,
                 std::span<const Reference> used);

  int size(int list) const { return sizes_[list]; }
  /// Index -1 gives a default Reference.
  const Reference& at(int list, int index) const { return entries_[list][index + 1]; }
  const Reference& of(const Motion& motion, int list) const {
    return at(list, motion.reference[list]);
  }

  /// `motion` with its identities filled in.
  Motion identified(Motion motion) const {
    motion.identity = {of(motion, 0).identity, of(motion, 1).identity};
    return motion;
  }

 private:
  std::array<int, 2> sizes_{};
  std::array<std::array<Reference, kMaxReferences + 1>, 2> entries_{};
};

/// What prediction needs to know of a slice. It points to its parameter sets and header.
struct SliceContext {
  SliceContext() = default;
  /// See ReferenceLists for `used`. Build it again if the header's lists or weights change.
  SliceContext(const Sps& sequence, const Pps& picture, const SliceParameters& slice,
               int picture_order_count, std::span<const Reference> used);

  /// For TemporalMotion::set.
  StoredMotion stored(const Motion& motion) const {
    StoredMotion result;
    result.vector = motion.vector;
    for (int list = 0; list < 2; ++list) {
      const Reference& reference = lists.of(motion, list);
      result.distance[list] = reference.distance;
      result.kind[list] = static_cast<StoredMotion::Kind>(motion.uses(list) + reference.long_term);
    }
    return result;
  }

  const Sps* sps = nullptr;
  const Pps* pps = nullptr;
  const SliceParameters* header = nullptr;
  int poc = 0;
  ReferenceLists lists;
  const TemporalMotion* collocated = nullptr;  ///< Null if there are no temporal candidates.
  bool only_earlier_references = true;         ///< NoBackwardPredFlag.
};

}  // namespace tesela
