#include "dsp/regression.h"

#include <algorithm>
#include <cstdlib>

#include "base/arithmetic.h"

namespace tesela {
namespace {

int input_at(const PatchSources& sources, int tap, int position) {
  return sources
      .origins[tap / 2][sources.offset + position / 8 * sources.stride + position % 8 + tap % 2];
}

void gather(const PatchSources& sources, int16_t* patches) {
  for (int tap = 0; tap < 2 * sources.pairs; ++tap) {
    for (int i = 0; i < kPatchSize; ++i) {
      patches[tap * kPatchSize + i] = static_cast<int16_t>(input_at(sources, tap, i));
    }
  }
}

int measure(const int16_t* patches, const PatchFilter& filter, const int16_t* target,
            int16_t* sizes) {
  int total = 0;
  for (int i = 0; i < kPatchSize; ++i) {
    auto sum = static_cast<uint32_t>(filter.bias);
    for (int tap = 0; tap < 2 * filter.pairs; ++tap) {
      sum += static_cast<uint32_t>(filter.weights[tap] * patches[tap * kPatchSize + i]);
    }
    const int prediction = clip(static_cast<int>(sum), filter.low, filter.high);
    sizes[i] = clip_int16(std::abs(target[i] * 128 - prediction) >> 5);
    total += sizes[i];
  }
  return total;
}

void gather_differences(const PatchSources& sources, const int16_t* base, int16_t* column,
                        int16_t* peaks) {
  std::fill_n(peaks, kPatchSize, 0);
  for (int tap = 0; tap < 2 * sources.pairs; ++tap, column += kMatrixPitch) {
    for (int i = 0; i < kPatchSize; ++i) {
      column[i] =
          clip_int16(input_at(sources, tap, i) - (sources.is_relative[tap / 2] ? base[i] : 0));
      peaks[i] = std::max({peaks[i], column[i], static_cast<int16_t>(~column[i])});
    }
  }
}

void weigh(int16_t* column, int rows, int shift, const int16_t* gains) {
  for (int row = 0; row < rows; ++row, column += kMatrixPitch) {
    for (int i = 0; i < kPatchSize; ++i) {
      column[i] = static_cast<int16_t>((column[i] >> shift) * gains[i]);
    }
  }
}

void correlate(const int16_t* matrix, int row, int patches, int32_t* first, int32_t* second) {
  for (int other = 0; other <= row + 1; ++other) {
    first[other] = second[other] = 0;
    for (int i = 0; i < patches * kPatchSize; ++i) {
      first[other] += matrix[row * kMatrixPitch + i] * matrix[other * kMatrixPitch + i];
      second[other] += matrix[(row + 1) * kMatrixPitch + i] * matrix[other * kMatrixPitch + i];
    }
  }
}

}  // namespace

RegressionKernels::RegressionKernels(InstructionSet set)
    : gather(tesela::gather),
      measure(tesela::measure),
      gather_differences(tesela::gather_differences),
      weigh(tesela::weigh),
      correlate(tesela::correlate) {
  install_vector_kernels(*this, set);
}

}  // namespace tesela
