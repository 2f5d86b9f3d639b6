#pragma once

#include <array>
#include <cstring>

#include "bounded/ans.h"
#include "bounded/plane_job.h"
#include "dsp/instruction_set.h"

namespace tesela::bounded {

/// Stands in for an AnsEncoder where only the quantised samples are wanted.
struct Rehearsal {
  static constexpr bool kReads = false;
};

template <typename Ans>
inline constexpr bool kCodes = !std::is_same_v<Ans, Rehearsal>;

/// So many blocks side by side have their taps in other planes summed at once.
inline constexpr int kGroupBlocks = 4;

/// Those sums: by row, by even and odd samples, and by block.
struct alignas(64) GroupSums {
  int32_t values[kBlockSide][2][kGroupBlocks][kBlockSide / 2];
};

struct BlockGroup {
  GroupSums predictions;
  GroupSums scales;
};

/// One row of a block that has a class.
struct FittedSpan {
  int count = 0;  ///< Of samples; 0 if the lane has no such span.
  int block = 0;  ///< In its group.
  ptrdiff_t offset = 0;
  const FilterClass* filters = nullptr;
  const FilterClass* odd_filters = nullptr;  ///< In a mosaic, those of the odd columns.
  const BlockGroup* group = nullptr;         ///< Null in the first row, which has its own filters.
};

using FittedSpans = std::array<FittedSpan, kLanes>;

/// Codes one span in each lane, sample by sample, and fills their samples, errors and sizes. Up to
/// a whole span may be written past the end of a row.
struct SpanKernels {
  explicit SpanKernels(InstructionSet set);

  /// Call it for each group that has a class, before any of its spans.
  void (*sum_group)(const PlaneJob& job, int column, int row, BlockGroup& group);
  void (*read)(AnsDecoder& ans, const PlaneJob& job, const FittedSpans& spans);
  void (*write)(AnsEncoder& ans, const PlaneJob& job, const FittedSpans& spans);
  void (*rehearse)(Rehearsal& nothing, const PlaneJob& job, const FittedSpans& spans);
};

void install_vector_kernels(SpanKernels& kernels, InstructionSet set);
void install_vector_group_sums(SpanKernels& kernels, InstructionSet set);

/// Two neighbouring values as one, for a multiplication of pairs.
[[gnu::always_inline]] inline int32_t pair_at(const int16_t* values) {
  int32_t pair;
  std::memcpy(&pair, values, sizeof pair);
  return pair;
}

/// The errors that keep a sample in bounds, in cells.
inline Room room_of(const Bounds& bounds, int prediction, bool mirrored) {
  const auto cells = [&](int levels) {
    return bounds.tolerance == 0 ? levels : (levels + bounds.tolerance) / bounds.step();
  };
  const int down = cells(prediction - bounds.low);
  const int up = cells(bounds.high - prediction);
  return mirrored ? Room{up, down, bounds.piles_high, bounds.piles_low}
                  : Room{down, up, bounds.piles_low, bounds.piles_high};
}

}  // namespace tesela::bounded
