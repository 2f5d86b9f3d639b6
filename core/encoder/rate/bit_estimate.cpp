#include "encoder/rate/bit_estimate.h"

#include <algorithm>

#include "encoder/rate/quantiser.h"

namespace tesela {
namespace {

/// The SATD of a cell, in quantiser steps, from which its bits grow only with the logarithm.
constexpr float kKneeCost = 28;
constexpr float kTwiceReducedKnee = 1.25F;
constexpr float kBitsPerSample = 0.3F;
/// Of the cells' columns and rows, every so many are looked at in large pictures.
constexpr int kSparseStep = 2;

}  // namespace

float estimate_bits(const Config& config, const PlannedPicture& picture, float qp) {
  const SourcePicture& source = *picture.source;
  const Grid<float>& importance = source.importance;
  const float knee = kKneeCost * step_of(qp) * (config.log2_reduction > 1 ? kTwiceReducedKnee : 1);
  const float scale = 1 / (knee * knee);
  const int step = importance.columns() >= 64 ? kSparseStep : 1;
  float sum = 0;
  float cells = 0;
  for (int row = 0; row < importance.rows(); row += step) {
    for (int column = 0; column < importance.columns(); column += step) {
      uint16_t cost = source.intra_cost(column, row);
      for (const MotionField* field : {picture.to_past.get(), picture.to_future.get()}) {
        if (field == nullptr) continue;
        cost =
            std::min({cost, field->cells()(column, row).cost, field->cells()(column, row).bi_cost});
      }
      const auto energy = static_cast<float>(cost) * static_cast<float>(cost);
      sum += rough_log2(1 + energy * scale * importance(column, row));
      ++cells;
    }
  }
  return kBitsPerSample * sum / cells *
         static_cast<float>(config.coded_format.width * config.coded_format.height);
}

}  // namespace tesela
