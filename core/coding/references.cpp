#include "coding/references.h"

#include <algorithm>

namespace tesela {
namespace {

/// The indices into `used` of a list before its modification.
std::array<int, kMaxReferences> initial_order(int list, int poc, std::span<const Reference> used) {
  const auto rank = [&](const Reference& reference) {
    if (reference.long_term) return 2;
    return (reference.poc > poc) == (list == 1) ? 0 : 1;
  };
  std::array<int, kMaxReferences> order{};
  int count = 0;
  for (int wanted = 0; wanted < 3; ++wanted) {
    for (int index = 0; index < std::ssize(used); ++index) {
      if (rank(used[index]) == wanted) order[count++] = index;
    }
  }
  return order;
}

}  // namespace

ReferenceLists::ReferenceLists(const SliceParameters& header, const Pps& pps, int poc,
                               std::span<const Reference> used) {
  for (int list = 0; list < header.list_count(); ++list) {
    const std::array<int, kMaxReferences> order = initial_order(list, poc, used);
    const ListModification& modification = header.list_modification[list];
    sizes_[list] = header.reference_count[list];
    for (int index = 0; index < sizes_[list]; ++index) {
      const int place = modification.enabled ? modification.entries[index] : index;
      const int chosen = order[place % used.size()];
      Reference& entry = entries_[list][index + 1];
      entry = used[chosen];
      entry.identity = static_cast<uint8_t>(chosen + 1);
      entry.distance =
          static_cast<int8_t>(std::clamp<int64_t>(int64_t{poc} - entry.poc, -128, 127));
      const auto is_weighted = [&](int plane) {
        return header.is_weighted(pps) &&
               header.weights.weights[list][index][plane] != header.weights.neutral(plane);
      };
      entry.is_weighted = {is_weighted(0), is_weighted(1) || is_weighted(2)};
    }
  }
}

SliceContext::SliceContext(const Sps& sequence, const Pps& picture, const SliceParameters& slice,
                           int picture_order_count, std::span<const Reference> used)
    : sps(&sequence),
      pps(&picture),
      header(&slice),
      poc(picture_order_count),
      lists(slice, picture, picture_order_count, used) {
  if (slice.is_intra()) return;
  if (sequence.temporal_mvp && slice.temporal_mvp) {
    collocated = lists.at(slice.is_b() ? slice.collocated_list : 0, slice.collocated_index).motion;
  }
  for (int list = 0; list < 2; ++list) {
    for (int index = 0; index < lists.size(list); ++index) {
      if (lists.at(list, index).poc > poc) only_earlier_references = false;
    }
  }
}

}  // namespace tesela
