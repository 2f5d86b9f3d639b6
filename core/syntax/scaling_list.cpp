#include "syntax/scaling_list.h"

#include <algorithm>
#include <optional>

#include "syntax/field_coder.h"

namespace tesela {
namespace {

// clang-format off
constexpr std::array<uint8_t, 64> kDefaultIntra{
    16, 16, 16, 16, 17, 18, 21, 24,
    16, 16, 16, 16, 17, 19, 22, 25,
    16, 16, 17, 18, 20, 22, 25, 29,
    16, 16, 18, 21, 24, 27, 31, 36,
    17, 17, 20, 24, 30, 35, 41, 47,
    18, 19, 22, 27, 35, 44, 54, 65,
    21, 22, 25, 31, 41, 54, 70, 88,
    24, 25, 29, 36, 47, 65, 88, 115};
constexpr std::array<uint8_t, 64> kDefaultInter{
    16, 16, 16, 16, 17, 18, 20, 24,
    16, 16, 16, 17, 18, 20, 24, 25,
    16, 16, 17, 18, 20, 24, 25, 28,
    16, 17, 18, 20, 24, 25, 28, 33,
    17, 18, 20, 24, 25, 28, 33, 41,
    18, 20, 24, 25, 28, 33, 41, 54,
    20, 24, 25, 28, 33, 41, 54, 71,
    24, 25, 28, 33, 41, 54, 71, 91};
// clang-format on

/// What the first value, or the DC, is predicted from.
constexpr int kFirstPrediction = 8;

ScalingMatrix predicted_matrix(const ScalingList& list, int size_id, int id, int distance) {
  if (distance == 0) return default_matrix(size_id, id);
  return list.matrices[size_id][id - distance * matrix_id_step(size_id)];
}

/// Any prediction is shorter than the shortest explicit matrix, and a nearer one never longer.
std::optional<int> cheapest_distance(const ScalingList& list, int size_id, int id) {
  for (int distance = 0; distance <= id / matrix_id_step(size_id); ++distance) {
    if (predicted_matrix(list, size_id, id, distance) == list.matrices[size_id][id]) {
      return distance;
    }
  }
  return std::nullopt;
}

void describe_explicit(FieldCoder& io, ScalingMatrix& matrix, int size_id, MatrixSyntax syntax) {
  int start = kFirstPrediction;
  if (matrix_has_dc(size_id)) {
    io.se("scaling_list_dc_coef", matrix.dc, {1, 255}, kFirstPrediction);
    start = matrix.dc;
  }
  const size_t side = matrix_side(size_id);
  describe_matrix_values(io, std::span(matrix.values).first(side * side), start, syntax);
}

void enlarge(const ScalingMatrix& matrix, int size_id, uint8_t* factors) {
  const int size = 4 << size_id;
  const int side = matrix_side(size_id);
  const int shift = std::max(0, size_id - 1);
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      factors[y * size + x] = matrix.values[(y >> shift) * side + (x >> shift)];
    }
  }
  if (matrix_has_dc(size_id)) factors[0] = matrix.dc;
}

}  // namespace

ScalingMatrix default_matrix(int size_id, int id) {
  ScalingMatrix matrix;
  if (size_id == 0) {
    std::fill_n(matrix.values.begin(), 16, 16);
  } else {
    matrix.values = id < matrix_id(false, 0) ? kDefaultIntra : kDefaultInter;
  }
  return matrix;
}

ScalingList::ScalingList() {
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    for (int id = 0; id < kMatricesPerSize; ++id) {
      matrices[size_id][id] = default_matrix(size_id, id);
    }
  }
}

void describe(FieldCoder& io, ScalingList& list, MatrixSyntax syntax) {
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    const int step = matrix_id_step(size_id);
    for (int id = 0; id < kMatricesPerSize; id += step) {
      ScalingMatrix& matrix = list.matrices[size_id][id];
      const std::optional<int> cheapest = cheapest_distance(list, size_id, id);
      if (io.choice("scaling_list_pred_mode_flag", !cheapest)) {
        describe_explicit(io, matrix, size_id, syntax);
      } else {
        int distance = cheapest.value_or(0);
        io.ue("scaling_list_pred_matrix_id_delta", distance, {0, id / step});
        matrix = predicted_matrix(list, size_id, id, distance);
      }
    }
  }
}

ScalingFactors::ScalingFactors(const ScalingList& list) {
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    for (int id = 0; id < kMatricesPerSize; ++id) {
      // Chroma blocks of 32x32, which only 4:4:4 has, enlarge the matrix of size 16.
      const bool is_sent = id % matrix_id_step(size_id) == 0;
      enlarge(list.matrices[is_sent ? size_id : size_id - 1][id], size_id,
              &factors_[id][kOffsets[size_id]]);
    }
  }
  for (int log2_size = kLog2SmallestFolded; log2_size <= kLog2LargestFolded; ++log2_size) {
    const int length = 2 << log2_size;
    const Plane<const uint8_t> square{get(log2_size + 1, false, 0), length};
    auto& wide = rectangles_[rectangle_index(log2_size, TransformShape::wide)];
    auto& tall = rectangles_[rectangle_index(log2_size, TransformShape::tall)];
    for (int across = 0; across < length / 4; ++across) {
      for (int along = 0; along < length; ++along) {
        wide[folded_position(log2_size, along, across)] = square(along, 4 * across);
        tall[folded_position(log2_size, along, across)] = square(4 * across, along);
      }
    }
  }
}

}  // namespace tesela
