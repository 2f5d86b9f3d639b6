#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/codec.h"

namespace tesela {

class FieldCoder;

/// An order for the values of a scaling matrix, with their prediction. The values are in streams.
enum class MatrixMethod {
  diagonal,
  diagonal_down,
  zigzag,
  horizontal,
  vertical,
  horizontal_edge,
  vertical_edge,
  block_diagonal,
  block_horizontal,
  block_vertical,
  rows_8x2,
  columns_2x8,
  max,
  min,
  mean,
  median,
  shortest,  ///< Not a method: it lets the writer choose for each matrix.
};

enum class MatrixCode { golomb, asymmetric };

/// How explicit matrices are sent. HEVC has only the diagonal method and the Golomb code.
struct MatrixSyntax {
  Codec codec = Codec::hevc;
  MatrixMethod method = MatrixMethod::shortest;  ///< What a writer of Tesela uses.
};

/// What `method` sends for `values`: 16 or 64, in raster order. `start` predicts the first.
std::vector<int> matrix_differences(std::span<const uint8_t> values, MatrixMethod method,
                                    int start);

int matrix_code_bits(std::span<const int> differences, MatrixCode code);

/// The values of an explicit matrix, behind their method and code if the format names those.
void describe_matrix_values(FieldCoder& io, std::span<uint8_t> values, int start,
                            MatrixSyntax syntax);

}  // namespace tesela
