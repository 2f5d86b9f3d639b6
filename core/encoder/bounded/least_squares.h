#pragma once

#include <cstdint>
#include <vector>

#include "bounded/filter.h"
#include "dsp/regression.h"

namespace tesela::bounded {

/// The normal equations of one filter. A matrix has a row for each tap, then one for the bias,
/// then the target. Only exactly defined operations are used, so results are the same everywhere.
class NormalEquations {
 public:
  /// Weighs down what it has seen. It starts anew if the number of taps has changed.
  void fade(int taps, double factor);
  void add(const RegressionKernels& kernels, const int16_t* matrix, int patches);

  struct Goal {
    const Filter& known;  ///< What the decoder has: changes to it cost bits.
    double samples;       ///< Those that will gain from a better filter.
    bool is_balanced;     ///< The left tap is not sent, and its row is zero.
  };
  /// Moves `filter` to the best trade of errors against its own bits.
  void solve(const Goal& goal, Filter& filter, std::vector<double>& scratch) const;

 private:
  int unknowns() const { return taps_ + 1; }
  const double* row(int index) const { return sums_.data() + index * (index + 1) / 2; }
  double squared_error(const Filter& filter) const;

  int taps_ = 0;
  double samples_ = 0;
  std::vector<double> sums_;  ///< The lower triangle.
};

}  // namespace tesela::bounded
