#include <benchmark/benchmark.h>

#include <cstdint>
#include <random>
#include <span>
#include <string>

#include "base/arithmetic.h"
#include "cases.h"
#include "dsp/inter.h"
#include "dsp/intra.h"

namespace tesela {
namespace {

template <typename Pixel>
void fill_randomly(std::span<Pixel> samples) {
  std::minstd_rand random(1);
  for (Pixel& sample : samples) sample = random() % (1 << kBitDepth<Pixel>);
}

/// Both halves of a bi-prediction, from unaligned references.
template <typename Pixel>
void bi_predict(benchmark::State& state, InstructionSet set, bool luma) {
  constexpr int kStride = 192;
  alignas(64) Pixel source[72 * kStride];
  alignas(64) Pixel out[64 * 64];
  alignas(64) int16_t first[64 * kIntermediateStride];
  fill_randomly<Pixel>(source);
  const InterKernels<Pixel> kernels(set);
  const Interpolators<Pixel>& filters = luma ? kernels.luma : kernels.chroma;
  const auto kind = static_cast<uint8_t>(state.range(1));
  const auto size = static_cast<uint8_t>(state.range(0));
  const InterShape shape{size, size, static_cast<uint8_t>(kind & 1), static_cast<uint8_t>(kind & 2),
                         kBitDepth<Pixel>};
  const Plane<const Pixel> reference{source, kStride};
  for ([[maybe_unused]] auto iteration : state) {
    filters.to_intermediate[kind](first, reference.at(13, 3), shape);
    filters.to_average[kind]({out, 64}, reference.at(42, 4), first, shape);
  }
  state.SetItemsProcessed(state.iterations() * size * size);
}

/// All 35 modes of one block.
template <typename Pixel>
void intra_predict(benchmark::State& state, InstructionSet set) {
  IntraEdge<Pixel> edge;
  alignas(64) Pixel out[32 * 32];
  fill_randomly<Pixel>(edge.samples);
  const int size = static_cast<int>(state.range(0));
  const auto predict = IntraKernels<Pixel>(set).predict[floor_log2(size) - 2];
  for ([[maybe_unused]] auto iteration : state) {
    for (int mode = 0; mode < kIntraModes; ++mode) {
      predict({out, 32}, edge, mode, size < 32, kBitDepth<Pixel>);
    }
  }
  state.SetItemsProcessed(state.iterations() * kIntraModes * size * size);
}

template <typename Pixel>
void add_cases(InstructionSet set) {
  for (const bool luma : {true, false}) {
    const std::string name = case_name<Pixel>(luma ? "bi_predict_luma" : "bi_predict_chroma", set);
    benchmark::RegisterBenchmark(name.c_str(), bi_predict<Pixel>, set, luma)
        ->ArgNames({"size", "filtering"})
        ->ArgsProduct({{4, 8, 16, 32, 64}, {0, 1, 2, 3}});
  }
  benchmark::RegisterBenchmark(case_name<Pixel>("intra_predict", set).c_str(), intra_predict<Pixel>,
                               set)
      ->ArgNames({"size"})
      ->ArgsProduct({{4, 8, 16, 32}});
}

[[maybe_unused]] const bool kRegistered =
    register_cases([]<typename Pixel>(Pixel, InstructionSet set) { add_cases<Pixel>(set); });

}  // namespace
}  // namespace tesela
