#include "encoder/search/gates.h"

#include <algorithm>

namespace tesela {
namespace {

constexpr int kHidden = 16;

/// One hidden layer of rectified units.
struct Network {
  float input[kClues][kHidden];
  float bias[kHidden];
  float output[kHidden];
  float output_bias;
};

alignas(64) constexpr Network kNetworks[kGates] = {
#include "encoder/search/gate_weights.inc"
};

}  // namespace

float promise_of(Gate gate, const Clues& clues) {
  const Network& network = kNetworks[static_cast<int>(gate)];
  // Each unit sums in a fixed order, so vectorising across units changes no result.
  float hidden[kHidden];
  std::copy_n(network.bias, kHidden, hidden);
  for (int clue = 0; clue < kClues; ++clue) {
#pragma GCC unroll 16
    for (int unit = 0; unit < kHidden; ++unit)
      hidden[unit] += network.input[clue][unit] * clues[clue];
  }
  float sums[4] = {network.output_bias};
#pragma GCC unroll 16
  for (int unit = 0; unit < kHidden; ++unit) {
    sums[unit % 4] += std::max(hidden[unit], 0.0F) * network.output[unit];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace tesela
