#pragma once

#include <array>
#include <cstdint>

#include "base/arithmetic.h"
#include "coding/quantiser.h"
#include "syntax/scaling_list.h"

namespace tesela {

/// A quantiser multiplies by the reciprocal of a step, which has this many fractional bits.
inline constexpr int kReciprocalBits = 21;
inline constexpr int kFlatFactor = 16;

constexpr uint16_t step_reciprocal(int qp, int factor) {
  return static_cast<uint16_t>(divide_up(1 << kReciprocalBits, kLevelScale[qp % 6] * factor));
}

/// A scaling list, expanded for quantising and dequantising.
class ScalingTables {
 public:
  explicit ScalingTables(const ScalingList& list) : factors_(list) {
    for (int remainder = 0; remainder < 6; ++remainder) {
      for (int id = 0; id < kMatricesPerSize; ++id) {
        for (int log2_size = 2; log2_size <= 5; ++log2_size) {
          const uint8_t* factors = factors_.get(log2_size, id < 3, id % 3);
          for (int index = 0; index < 1 << 2 * log2_size; ++index) {
            reciprocals_[remainder][id][kOffsets[log2_size - 2] + index] =
                step_reciprocal(remainder, factors[index]);
          }
        }
      }
      for (int log2_size = kLog2SmallestFolded; log2_size <= kLog2LargestFolded; ++log2_size) {
        for (const TransformShape shape : {TransformShape::wide, TransformShape::tall}) {
          for (int index = 0; index < 1 << 2 * log2_size; ++index) {
            rectangles_[remainder][rectangle_index(log2_size, shape)][index] =
                step_reciprocal(remainder, factors_.get(log2_size, shape)[index]);
          }
        }
      }
    }
  }

  const uint8_t* factors(int log2_size, bool is_intra, int plane,
                         TransformShape shape = TransformShape::square) const {
    if (shape != TransformShape::square) return factors_.get(log2_size, shape);
    return factors_.get(log2_size, is_intra, plane);
  }
  const uint16_t* reciprocals(int qp, int log2_size, bool is_intra, int plane,
                              TransformShape shape = TransformShape::square) const {
    if (shape != TransformShape::square)
      return rectangles_[qp % 6][rectangle_index(log2_size, shape)];
    return &reciprocals_[qp % 6][matrix_id(is_intra, plane)][kOffsets[log2_size - 2]];
  }

 private:
  /// Where each size starts, on a cache line, and where the last ends.
  static constexpr std::array<int, 5> kOffsets{0, 32, 96, 352, 1376};

  ScalingFactors factors_;
  alignas(64) uint16_t reciprocals_[6][kMatricesPerSize][kOffsets.back()];
  alignas(64) uint16_t rectangles_[6][kRectangles][1 << 2 * kLog2LargestFolded];
};

}  // namespace tesela
