// Sums the taps that lie in other planes, for a group of whole blocks.
#include "bounded/fitted_spans.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bounded/group_sums_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

using namespace bounded;  // NOLINT(google-build-using-namespace): Highway dictates the namespace.

constexpr hn::Full128<int32_t> kFour;

// A load at a pair's origin holds its taps for the even samples; one further on, for the odd.
template <int kPhases>
void sum_other_planes(const Taps& taps, const FilterClass* const (&classes)[kGroupBlocks],
                      Filter FilterClass::* member, ptrdiff_t offset, ptrdiff_t stride,
                      GroupSums& sums) {
  const hn::ScalableTag<int32_t> d;
  const hn::ScalableTag<int16_t> d16;
  constexpr int kWidth = kGroupBlocks * 4;
  constexpr int kRows = 4;
  const auto phase_of = [](int k) { return mosaic_phase(k % 2, k / 2) % kPhases; };
  const int first = taps.own_pairs;
  const int end = taps.pairs;
  alignas(64) int32_t weights[kPhases][kMaxPairs][kWidth];
  alignas(64) int32_t biases[kPhases][kWidth];
  for (int phase = 0; phase < kPhases; ++phase) {
    for (int block = 0; block < kGroupBlocks; ++block) {
      const Filter& filter = classes[block][phase].*member;
      hn::Store(hn::Set(kFour, filter.bias * kBiasInput), kFour, biases[phase] + 4 * block);
      for (int pair = first; pair < end; ++pair) {
        hn::Store(hn::Set(kFour, pair_at(&filter.weights[2 * pair])), kFour,
                  weights[phase][pair] + 4 * block);
      }
    }
  }
  for (int x = 0; x < kWidth; x += kLanesOf<decltype(d)>) {
    for (int top = 0; top < kBlockSide; top += kRows) {
      hn::Vec<decltype(d)> totals[2 * kRows];
      for (int k = 0; k < 2 * kRows; ++k) totals[k] = hn::Load(d, biases[phase_of(k)] + x);
      for (int pair = first; pair < end; ++pair) {
        const int16_t* inputs = taps.origins[pair] + offset + top * stride + 2 * x;
        for (int k = 0; k < 2 * kRows; ++k) {
          const auto factors = hn::BitCast(d16, hn::Load(d, weights[phase_of(k)][pair] + x));
          totals[k] = multiply_add_pairs(
              d, factors, hn::LoadU(d16, inputs + k / 2 * stride + k % 2), totals[k]);
        }
      }
      for (int k = 0; k < 2 * kRows; ++k) {
        hn::Store(totals[k], d, sums.values[top + k / 2][k % 2][x / 4]);
      }
    }
  }
}

void sum_group(const PlaneJob& job, int column, int row, BlockGroup& group) {
  const FilterClass* classes[kGroupBlocks];
  for (int block = 0; block < kGroupBlocks; ++block) {
    const int mode = (*job.modes)(std::min(column + block, job.modes->columns() - 1), row);
    classes[block] = &job.filters_at(std::max(mode - kFitted, 0), 0, 0);
  }
  const ptrdiff_t offset = job.offset_of(column * kBlockSide, row * kBlockSide);
  const ptrdiff_t stride = job.samples->stride();
  const auto sum = job.phases == 1 ? sum_other_planes<1> : sum_other_planes<kMosaicPhases>;
  sum(job.prediction_taps, classes, &FilterClass::prediction, offset, stride, group.predictions);
  sum(job.scale_taps, classes, &FilterClass::scale, offset, stride, group.scales);
}

}  // namespace

void install_group_sums(bounded::SpanKernels& kernels) { kernels.sum_group = sum_group; }

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela::bounded {

void install_vector_group_sums(SpanKernels& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_group_sums, kernels);
}

}  // namespace tesela::bounded
#endif
