#pragma once

#include <array>
#include <cstdint>

#include "base/transform_shape.h"
#include "syntax/matrix_coding.h"

namespace tesela {

/// A matrix as it is sent: 4x4 for transforms of that size, 8x8 for all others.
struct ScalingMatrix {
  std::array<uint8_t, 64> values{};  ///< In raster order. A 4x4 leaves the last 48 at zero.
  uint8_t dc = 16;                   ///< For sizes 16 and 32; otherwise it stays 16.

  bool operator==(const ScalingMatrix&) const = default;
};

inline constexpr int kMatrixSizes = 4;
inline constexpr int kMatricesPerSize = 6;

/// H.265's matrixId.
constexpr int matrix_id(bool is_intra, int plane) { return (is_intra ? 0 : 3) + plane; }
/// From one matrixId that is sent to the next. `size_id` is log2(transform size) - 2.
constexpr int matrix_id_step(int size_id) { return size_id == 3 ? 3 : 1; }
constexpr int matrix_side(int size_id) { return size_id == 0 ? 4 : 8; }
constexpr bool matrix_has_dc(int size_id) { return size_id >= 2; }

/// H.265 tables 7-5 and 7-6.
ScalingMatrix default_matrix(int size_id, int id);

struct ScalingList {
  /// The default matrices.
  ScalingList();

  /// By size_id and matrix_id. The chroma entries of size 32 are neither sent nor used.
  std::array<std::array<ScalingMatrix, kMatricesPerSize>, kMatrixSizes> matrices;

  bool operator==(const ScalingList&) const = default;
};

/// scaling_list_data(). The writer sends each matrix in its cheapest form.
void describe(FieldCoder& io, ScalingList& list, MatrixSyntax syntax = {});

/// The matrices at the size of their transforms (H.265 7.4.5).
class ScalingFactors {
 public:
  explicit ScalingFactors(const ScalingList& list);

  /// In raster order, aligned to 64 bytes.
  const uint8_t* get(int log2_size, bool is_intra, int plane) const {
    return &factors_[matrix_id(is_intra, plane)][kOffsets[log2_size - 2]];
  }
  /// Of a rectangle, which is always of inter luma: folded, like its coefficients.
  const uint8_t* get(int log2_size, TransformShape shape) const {
    return rectangles_[rectangle_index(log2_size, shape)].data();
  }

 private:
  static constexpr std::array<int, kMatrixSizes + 1> kOffsets{0, 64, 128, 384, 1408};

  alignas(64) std::array<std::array<uint8_t, kOffsets.back()>, kMatricesPerSize> factors_{};
  alignas(
      64) std::array<std::array<uint8_t, 1 << 2 * kLog2LargestFolded>, kRectangles> rectangles_{};
};

}  // namespace tesela
