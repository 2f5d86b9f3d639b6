#pragma once

#include <array>
#include <cstdint>

#include "base/plane.h"
#include "bounded/distribution.h"
#include "bounded/filter.h"
#include "bounded/level_plane.h"

namespace tesela::bounded {

/// How a block is coded. Each value from kFitted on names a class of filters.
enum Mode : uint8_t { kCopy, kRepeatAbove, kRepeatLeft, kStored, kRecalled, kFitted };

inline constexpr int kModeBits = 5;
inline constexpr int kMaxClasses = (1 << kModeBits) - kFitted;
/// In a Bayer mosaic, a class has filters for each of the two by two colour phases.
inline constexpr int kMosaicPhases = 4;

/// The two greens come first or last, and so do red and blue.
constexpr int mosaic_phase(int x, int y) { return ((x + y) & 1) * 2 + (y & 1); }

/// The levels that a plane's samples may take.
struct Bounds {
  bool operator==(const Bounds&) const = default;
  int step() const { return 2 * tolerance + 1; }

  int low = 0;
  int high = 0;
  bool piles_low = false;
  bool piles_high = false;
  int tolerance = 0;  ///< Errors are coded in cells of 2 * tolerance + 1 levels.
};

/// What the levels of a plane stand for.
enum class Basis : uint8_t {
  samples,
  differences,  ///< From the levels of plane 0.
  /// Differences that are mostly equal in each square of two by two, as in RGB that was made from
  /// 4:2:0. They have their own way to be recalled.
  doubled_differences,
  /// Differences that are nearly equal in each pair of columns, as in RGB that was made from 4:2:2,
  /// or with more than 8 bits. They have their own way too.
  paired_differences,
};

class Recall;

/// All that coding the samples of one plane of a slice takes.
struct PlaneJob {
  ptrdiff_t offset_of(int x, int y) const { return y * samples->stride() + x; }
  /// Those of a class, for the sample at (x, y).
  const FilterClass& filters_at(int index, int x, int y) const {
    return classes[phases == 1 ? index : index * kMosaicPhases + mosaic_phase(x, y)];
  }

  const LevelPlane* source = nullptr;  ///< Only in an encoder.
  LevelPlane* samples = nullptr;
  LevelPlane* errors = nullptr;
  /// The sizes of the errors, in quarters of a level or of a cell.
  LevelPlane* sizes = nullptr;
  /// The last picture, moved; in a key picture there is none.
  const LevelPlane* nearest = nullptr;
  /// Earlier planes of the same size, if any, and the errors of the first of them.
  std::array<const LevelPlane*, 2> companions{};
  const LevelPlane* companion_errors = nullptr;

  Bounds bounds;
  Basis basis = Basis::samples;
  bool clips = true;
  Taps prediction_taps;
  Taps scale_taps;
  const Grid<uint8_t>* modes = nullptr;
  int phases = 1;
  const FilterClass* classes = nullptr;  ///< By class, then by phase.
  FilterClass first_row;                 ///< It stands in for every class where nothing lies above.
  Distributions* distributions = nullptr;
  Recall* recall = nullptr;
};

}  // namespace tesela::bounded
