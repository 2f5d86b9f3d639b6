#include "encoder/bounded/least_squares.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/portable_math.h"

namespace tesela::bounded {
namespace {

constexpr int kMaxRows = 2 * kMaxPairs;
constexpr double kBitsPerSquaredError = 0.72;  // 1 / (2 ln 2), for an error of unit variance.
constexpr double kRidgeSamples = 50;
/// Of weighted errors. A filter that is worse than this is no guide to the next.
constexpr double kMostVariance = 2000;

int16_t& unknown(Filter& filter, int index, int taps) {
  return index < taps ? filter.weights[index] : filter.bias;
}

int unknown(const Filter& filter, int index, int taps) {
  return index < taps ? filter.weights[index] : filter.bias;
}

double change_bits(int change) {
  return 1.5 + 1.7 * rough_log2(static_cast<float>(1 + std::abs(change)));
}

/// Gaussian elimination of a symmetric matrix whose upper triangle is given, with the right-hand
/// side as its last column.
void eliminate(double* matrix, int size) {
  const int pitch = size + 1;
  for (int pivot = 0; pivot < size; ++pivot) {
    const double* __restrict from = matrix + pivot * pitch;
    const double inverse = 1 / from[pivot];
    for (int row = pivot + 1; row < size; ++row) {
      double* __restrict to = matrix + row * pitch;
      const double factor = from[row] * inverse;
      for (int column = row; column <= size; ++column) to[column] -= factor * from[column];
    }
  }
}

/// The integer near `ideal` that is cheapest, if a distance of one from it costs `stiffness` bits.
int round_for_rate(double ideal, int known, double stiffness) {
  constexpr double kLargest = 8191;
  const int nearest = round_to_int(static_cast<float>(std::clamp(ideal, -kLargest, kLargest)));
  const auto cost = [&](int value) {
    return stiffness * (value - ideal) * (value - ideal) + change_bits(value - known);
  };
  int best = known;
  for (const int value : {nearest, nearest + (nearest < known ? 1 : -1)}) {
    if (cost(value) < cost(best)) best = value;
  }
  return best;
}

}  // namespace

void NormalEquations::fade(int taps, double factor) {
  if (taps != taps_) {
    taps_ = taps;
    samples_ = 0;
    sums_.assign(static_cast<size_t>(taps + 2) * (taps + 3) / 2, 0);
  }
  samples_ *= factor;
  if (samples_ < 1) factor = samples_ = 0;  // Or the sums would fade into slow subnormal numbers.
  for (double& sum : sums_) sum *= factor;
}

void NormalEquations::add(const RegressionKernels& kernels, const int16_t* matrix, int patches) {
  std::array<std::array<int32_t, kMaxRows + 2>, 2> products;
  double* sums = sums_.data();
  for (int index = 0; index <= unknowns(); sums += ++index) {
    if (index % 2 == 0) {
      kernels.correlate(matrix, index, patches, products[0].data(), products[1].data());
    }
    for (int other = 0; other <= index; ++other) sums[other] += products[index % 2][other];
  }
  samples_ += patches * kPatchSize;
}

double NormalEquations::squared_error(const Filter& filter) const {
  std::array<double, kMaxRows> weights;
  double total = 0;
  for (int index = 0; index <= unknowns(); ++index) {
    weights[index] = index < unknowns() ? unknown(filter, index, taps_) : -kUnitWeight;
    const double* sums = row(index);
    double cross = 0;
    for (int other = 0; other < index; ++other) cross += sums[other] * weights[other];
    total += weights[index] * (2 * cross + sums[index] * weights[index]);
  }
  // The floor stands for the rounding of the inputs, and keeps an exact fit finite.
  return std::max(total, 0.0) + samples_ * kUnitWeight * kUnitWeight * 4;
}

void NormalEquations::solve(const Goal& goal, Filter& filter, std::vector<double>& scratch) const {
  if (samples_ == 0) return;
  const int size = unknowns();
  const int pitch = size + 1;
  // A pull towards the present weights settles those that the samples say little about.
  const double variance = squared_error(filter) / samples_;
  const double ridge =
      kRidgeSamples * std::min(variance / (kUnitWeight * kUnitWeight), kMostVariance);
  scratch.resize(static_cast<size_t>(size) * pitch);
  double* matrix = scratch.data();
  for (int index = 0; index < size; ++index) {
    double* line = matrix + index * pitch;
    for (int other = index; other < size; ++other) line[other] = row(other)[index];
    line[index] += ridge;
    line[size] = kUnitWeight * row(size)[index] + ridge * unknown(filter, index, taps_);
  }
  eliminate(matrix, size);

  // Rounding within the back substitution lets the remaining weights make up for it.
  const double known_error = squared_error(goal.known);
  const double bits_per_error =
      kBitsPerSquaredError * goal.samples / std::min(variance * samples_, known_error);
  double bits = 0;
  for (int index = size - 1; index >= 0; --index) {
    if (goal.is_balanced && index == kLeftTap) continue;
    const double* line = matrix + index * pitch;
    double rest = line[size];
    for (int other = index + 1; other < size; ++other) {
      rest -= line[other] * unknown(filter, other, taps_);
    }
    const int known = unknown(goal.known, index, taps_);
    const int value = round_for_rate(rest / line[index], known, line[index] * bits_per_error);
    unknown(filter, index, taps_) = static_cast<int16_t>(value);
    bits += change_bits(value - known);
  }
  const double gain = portable_log2(static_cast<float>(known_error / squared_error(filter))) / 2;
  if (gain * goal.samples < bits) filter = goal.known;
}

}  // namespace tesela::bounded
