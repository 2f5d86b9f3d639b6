#pragma once

#include <array>

#include "base/plane.h"
#include "encoder/picture_context.h"

namespace tesela {

/// The quantiser of a block, and what its errors are worth. All costs in the search are in bits,
/// so that blocks of different importance compare and add up.
struct Prices {
  int qp = 0;                     ///< QpY.
  std::array<int, 3> plane_qp{};  ///< See `plane_qp`.
  std::array<float, 3> error{};   ///< Bits for a unit of squared error in each plane.
  float satd = 0;                 ///< Bits for a unit of SATD or absolute error in luma.

  /// For MatchTarget::bit_cost.
  int bit_cost() const { return static_cast<int>(16 / satd); }
};

/// The quantiser, with its fraction, that suits the mean importance of `area`.
float ideal_qp(const PictureContext& picture, const Block& area);

/// The nearest quantiser that the stream allows.
int legal_qp(const PictureFormat& format, float qp);

/// For a block that is coded at `qp`, though `ideal` would suit it.
Prices prices_at(const PictureContext& picture, float ideal, int qp);

}  // namespace tesela
