#pragma once

#include <array>
#include <cstdint>

#include "base/metadata.h"
#include "base/picture.h"
#include "base/scheduler.h"
#include "encoder/encoder.h"

namespace tesela {

struct PlaneStatistics {
  float mean = 0;
  float deviation = 0;
};

/// The side of the lookahead's cells, in samples of the reduced picture.
inline constexpr int kCellSize = 8;

/// An input picture, and what the lookahead finds out about it. Grids have a value for each cell.
struct SourcePicture {
  static constexpr int kMargin = 48;
  static constexpr int kReducedMargin = 32;

  /// Copies `input`, and repeats its edges out to `coded_format`. Fails on a sample out of range.
  Status assign(const InputPicture& input, const PictureFormat& format,
                const PictureFormat& coded_format);

  Picture picture;
  int64_t number = 0;  ///< In input order.
  int64_t pts = 0;
  int64_t duration = 0;
  bool force_key = false;
  PictureMetadata metadata;
  std::vector<Region> regions;
  RateTarget rate;

  Progress analysed;  ///< 1 once the next five are valid, and the margin of `picture`.
  Picture reduced;    ///< Luma only, in 8 bits.
  Grid<uint16_t> intra_cost;
  int64_t total_intra_cost = 0;
  Grid<float> visibility;  ///< How much an error here matters to this picture; 1 is typical.
  std::array<PlaneStatistics, 3> statistics;

  Grid<float> importance;  ///< `visibility`, plus what later pictures inherit from here.
};

}  // namespace tesela
