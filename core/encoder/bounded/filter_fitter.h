#pragma once

#include <array>
#include <memory>
#include <vector>

#include "bounded/plane_job.h"
#include "encoder/bounded/least_squares.h"

namespace tesela::bounded {

/// What the encoder has learned about one plane of a slice, in one kind of picture.
struct FittedClasses {
  int count = 0;
  int taps = -1;  ///< Of the prediction filters.
  int fits = 0;   ///< So far. It makes each fit look at other blocks and classes than the last.
  int pictures = 0;
  // By class, then by phase.
  std::array<FilterClass, kMaxClasses> filters;
  std::array<NormalEquations, kMaxClasses> predictions;
  std::array<NormalEquations, kMaxClasses> scales;
};

struct FitSettings {
  int sampling;    ///< A large class is fitted to one block in so many.
  double memory;   ///< The weight of earlier fits.
  double horizon;  ///< For how many pictures a better filter is expected to pay.
};

/// Fits each class's filters to its blocks by least squares. Samples count in inverse proportion to
/// the variance of the errors around them, as they do in the size of the stream.
class FilterFitter {
 public:
  explicit FilterFitter(InstructionSet set) : kernels_(set) {}

  /// The job's samples and sizes must be filled, borders too. `known` is what the decoder has.
  void fit(const PlaneJob& job, const FitSettings& settings, std::span<const FilterClass> known,
           FittedClasses& classes);

 private:
  struct Position {
    uint16_t column;
    uint16_t row;
  };
  struct Regression;
  struct Matrix {
    /// `correlate` reads two rows too many.
    alignas(64) int16_t values[(2 * kMaxPairs + 2) * kMatrixPitch];
  };

  void observe(const PlaneJob& job, const Regression& regression, NormalEquations& equations);
  void add_block(const PlaneJob& job, const Regression& regression, Position block,
                 int16_t* column);

  RegressionKernels kernels_;
  std::array<std::vector<Position>, kMaxClasses> blocks_;
  std::vector<Position> picked_;
  std::unique_ptr<Matrix> matrix_;
  std::vector<double> scratch_;
};

}  // namespace tesela::bounded
