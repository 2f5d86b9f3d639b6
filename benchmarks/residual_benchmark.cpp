// Transforms, quantisation and distortion.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <random>
#include <string>

#include "base/arithmetic.h"
#include "cases.h"
#include "dsp/distortion.h"
#include "dsp/quantise.h"
#include "dsp/transform.h"

namespace tesela {
namespace {

template <typename Pixel>
struct Workspace {
  static constexpr int kStride = 192 / sizeof(Pixel);
  static constexpr int kSamples = 68 * kStride;

  explicit Workspace(InstructionSet set) : transform(set), quant(set), distortion(set) {
    std::mt19937 random(1);
    const auto sample = [&random] {
      return static_cast<Pixel>(random() >> (32 - kBitDepth<Pixel>));
    };
    std::generate_n(first, kSamples, sample);
    std::generate_n(second, kSamples, sample);
    std::generate_n(coefficients, 32 * 32, sample);
  }

  Plane<Pixel> source() { return {first, kStride}; }
  Plane<Pixel> prediction() { return {second, kStride}; }
  /// Unaligned, as in a motion search.
  Plane<Pixel> reference() { return prediction().at(3, 1); }

  alignas(64) Pixel first[kSamples];
  alignas(64) Pixel second[kSamples];
  alignas(64) int16_t coefficients[32 * 32];
  alignas(64) int16_t levels[32 * 32] = {};
  uint32_t sums[16] = {};
  TransformKernels<Pixel> transform;
  QuantKernels quant;
  DistortionKernels<Pixel> distortion;
};

template <typename Pixel, typename Call>
void add(const std::string& kernel, InstructionSet set, int size, Call call) {
  const std::string name = concat(case_name<Pixel>(kernel, set), "/size:", size);
  benchmark::RegisterBenchmark(name.c_str(), [set, call](benchmark::State& state) {
    const auto workspace = std::make_unique<Workspace<Pixel>>(set);
    for ([[maybe_unused]] const auto iteration : state) call(*workspace);
  });
}

template <typename Pixel>
void add_transforms(InstructionSet set, int size) {
  const TransformKind kind = dct_of_size(floor_log2(size));
  add<Pixel>("forward", set, size, [kind](auto& w) {
    w.transform.forward[kind](w.coefficients, w.source(), w.prediction(), kBitDepth<Pixel>);
  });
  for (const uint8_t side : {1, 4, 8, 16, 32}) {
    if (side > size) break;
    // Time depends on the extent alone, so the coefficients can stay zero.
    add<Pixel>("add_inverse_extent_" + std::to_string(side), set, size, [kind, side](auto& w) {
      w.transform.add_inverse[kind](w.prediction(), w.levels, {side, side}, kBitDepth<Pixel>);
    });
  }
}

void add_quantisers(InstructionSet set, int size) {
  const int index = floor_log2(size) - 2;
  add<uint8_t>("quantise", set, size, [index](auto& w) {
    w.quant.quantise[index](w.levels, w.coefficients, {nullptr, 26214, 20, 1U << 18});
  });
}

template <typename Pixel>
void add_distortions(InstructionSet set, int size) {
  const int index = width_class(size);
  add<Pixel>("sad", set, size,
             [=](auto& w) { w.distortion.sad[index](w.source(), w.reference(), size); });
  add<Pixel>("sad_of_four", set, size, [=](auto& w) {
    static constexpr int32_t kOffsets[4] = {-1, 1, -Workspace<Pixel>::kStride,
                                            Workspace<Pixel>::kStride};
    w.distortion.sad_of_four[index](w.source(), w.reference(), kOffsets, size, w.sums);
  });
  add<Pixel>("satd", set, size,
             [=](auto& w) { w.distortion.satd[index](w.source(), w.prediction(), size); });
  add<Pixel>("squared_error", set, size,
             [=](auto& w) { w.distortion.squared_error[index](w.source(), w.prediction(), size); });
  add<Pixel>("moments", set, size, [=](auto& w) { w.distortion.moments[index](w.source(), size); });
  if (size < 8) return;
  add<Pixel>("sad_by_sixteenths", set, size, [=](auto& w) {
    w.distortion.sad_by_sixteenths[floor_log2(size) - 3](w.source(), w.prediction(), w.sums);
  });
}

template <typename Pixel>
void add_cases(InstructionSet set) {
  for (const int size : {4, 8, 16, 32}) {
    add_transforms<Pixel>(set, size);
    if constexpr (sizeof(Pixel) == 1) add_quantisers(set, size);
  }
  for (const int size : {4, 8, 16, 32, 64}) add_distortions<Pixel>(set, size);
}

[[maybe_unused]] const bool kRegistered =
    register_cases([]<typename Pixel>(Pixel, InstructionSet set) { add_cases<Pixel>(set); });

}  // namespace
}  // namespace tesela
