#include "encoder/search/gates.h"

#include <algorithm>

namespace tesela {
namespace {

constexpr int kHidden = kLayerUnits;

/// One hidden layer of rectified units.
struct alignas(64) Network {
  float input[kClues][kHidden];
  float bias[kHidden];
  float output[kHidden];
  float output_bias;
};

constexpr Network kNetworks[kGates] = {
#include "encoder/search/gate_weights.inc"
};

}  // namespace

float promise_of(Gate gate, const Clues& clues, LayerKernel add_layer) {
  const Network& network = kNetworks[static_cast<int>(gate)];
  float hidden[kHidden];
  std::copy_n(network.bias, kHidden, hidden);
  add_layer(hidden, network.input, clues.data(), kClues);
  float sums[4] = {network.output_bias};
#pragma GCC unroll 16
  for (int unit = 0; unit < kHidden; ++unit) {
    sums[unit % 4] += std::max(hidden[unit], 0.0F) * network.output[unit];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace tesela
