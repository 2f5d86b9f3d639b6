#include <benchmark/benchmark.h>

#include <array>
#include <vector>

#include "cases.h"
#include "dsp/interleave.h"

namespace tesela {
namespace {

template <typename Pixel>
void split_and_merge(benchmark::State& state, InstructionSet set) {
  constexpr size_t kWidth = 1920;
  const InterleaveKernels<Pixel> kernels(set);
  const auto index = state.range(0) - kernels.kSmallestGroup;
  std::vector<Pixel> groups(4 * kWidth);
  std::vector<Pixel> planes(4 * kWidth);
  const std::array rows{&planes[0], &planes[kWidth], &planes[2 * kWidth], &planes[3 * kWidth]};
  while (state.KeepRunning()) {
    kernels.split[index](groups.data(), rows.data(), kWidth);
    kernels.merge[index](rows.data(), groups.data(), kWidth);
  }
}

[[maybe_unused]] const bool kAreRegistered =
    register_cases([]<typename Pixel>(Pixel, InstructionSet set) {
      benchmark::RegisterBenchmark(case_name<Pixel>("split_and_merge", set).c_str(),
                                   split_and_merge<Pixel>, set)
          ->DenseRange(2, 4);
    });

}  // namespace
}  // namespace tesela
