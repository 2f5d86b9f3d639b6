#include <benchmark/benchmark.h>

#include <cstdint>
#include <random>
#include <string>

#include "cases.h"
#include "coding/deblocking.h"
#include "coding/sao.h"
#include "encoder/search/sao_search.h"

namespace tesela {
namespace {

constexpr int kWidth = 1920;
constexpr int kHeight = 256;

/// Four CTU rows of a 4:2:0 picture, in units of one size whose vectors differ at random.
template <typename Pixel>
class Scene {
 public:
  explicit Scene(int log2_unit_size = 6) : log2_size_(log2_unit_size) {
    const int depth = kBitDepth<Pixel>;
    sps.format = {kWidth, kHeight, ChromaFormat::yuv420, depth, depth};
    blocks.resize(kWidth, kHeight, sps.log2_ctu_size);
    blocks.fill_ctus({0, 0});
    map.begin_picture(sps, pps, blocks);
    for_each_square(log2_size_, [&](int x, int y) {
      blocks.set_unit(x, y, {log2_size_, 32, 0});
      blocks.set_motion({x, y, 1 << log2_size_, 1 << log2_size_},
                        {.vector = {Vector(static_cast<int>(random_() % 12), 0)},
                         .reference = {0, -1},
                         .identity = {1, 0}});
    });
    paint(source);
    paint(picture);
  }

  static void for_each_square(int log2_size, auto visit) {
    for (int y = 0; y < kHeight; y += 1 << log2_size) {
      for (int x = 0; x < kWidth; x += 1 << log2_size) visit(x, y);
    }
  }

  void mark(bool intra) {
    for_each_square(6, [&](int x, int y) { map.begin_ctu(x / 64, y / 64, slice_); });
    for_each_square(log2_size_, [&](int x, int y) {
      if (intra) return map.mark_intra(x, y, log2_size_);
      map.mark_prediction({x, y, 1 << log2_size_, 1 << log2_size_});
    });
  }

  void paint(Picture& target) {
    target.allocate(sps.format);
    for (int plane = 0; plane < 3; ++plane) {
      for (int y = 0; y < sps.format.plane_height(plane); ++y) {
        for (int x = 0; x < sps.format.plane_width(plane); ++x) {
          const int value = (x + y) % 200 + static_cast<int>(random_() % 5);
          target.plane<Pixel>(plane)(x, y) = value << (sps.format.depth(plane) - 8);
        }
      }
    }
  }

  Sps sps;
  Pps pps;
  BlockMap blocks;
  FilterMap map;
  Picture source;
  Picture picture;

 private:
  int log2_size_;
  SliceParameters slice_;
  std::minstd_rand random_{1};
};

void count_samples(benchmark::State& state) {
  state.SetItemsProcessed(state.iterations() * kWidth * kHeight);
}

void mark_motion(benchmark::State& state) {
  Scene<uint8_t> scene(static_cast<int>(state.range(0)));
  for ([[maybe_unused]] auto iteration : state) scene.mark(false);
  count_samples(state);
}
BENCHMARK(mark_motion)->ArgName("log2_size")->DenseRange(3, 6);

template <typename Pixel>
void deblock(benchmark::State& state, InstructionSet set) {
  Scene<Pixel> scene(static_cast<int>(state.range(0)));
  scene.mark(state.range(1) != 0);
  const Deblocker<Pixel> deblocker(set);
  for ([[maybe_unused]] auto iteration : state) {
    for (int row = 0; row < kHeight / 64; ++row)
      deblocker.filter_row(scene.picture, scene.map, row);
  }
  count_samples(state);
}

template <typename Pixel>
void apply_sao(benchmark::State& state, InstructionSet set) {
  Scene<Pixel> scene;
  scene.for_each_square(6, [&](int x, int y) {
    const auto position = static_cast<uint8_t>(x / 64 % 4);
    scene.map.sao(x / 64, y / 64)
        .fill({static_cast<SaoType>(state.range(0)), position, {2, 1, -1, -2}});
  });
  SaoFilter<Pixel> filter(set);
  for ([[maybe_unused]] auto iteration : state) {
    for (int row = 0; row < kHeight / 64; ++row) filter.filter_row(scene.picture, scene.map, row);
  }
  count_samples(state);
}

template <typename Pixel>
void search_sao(benchmark::State& state, InstructionSet set) {
  Scene<Pixel> scene;
  const SaoSearch<Pixel> search(set);
  const SaoSettings settings{.lambda = 30, .effort = static_cast<SaoEffort>(state.range(0))};
  for ([[maybe_unused]] auto iteration : state) {
    scene.for_each_square(6, [&](int x, int y) {
      scene.map.sao(x / 64, y / 64) =
          search.decide(scene.source, scene.picture, scene.map, x / 64, y / 64, settings)
              .parameters;
    });
  }
  count_samples(state);
}

template <typename Pixel>
void add_cases(InstructionSet set) {
  const auto add = [&](const std::string& name, auto function) {
    return benchmark::RegisterBenchmark(case_name<Pixel>(name, set).c_str(), function, set);
  };
  add("deblock", deblock<Pixel>)
      ->ArgNames({"log2_size", "intra"})
      ->Args({3, 1})
      ->Args({4, 0})
      ->Args({6, 0});
  add("apply_sao", apply_sao<Pixel>)->ArgName("type")->DenseRange(1, 2);
  add("search_sao", search_sao<Pixel>)->ArgName("effort")->DenseRange(1, 3);
}

[[maybe_unused]] const bool kRegistered =
    register_cases([]<typename Pixel>(Pixel, InstructionSet set) { add_cases<Pixel>(set); });

}  // namespace
}  // namespace tesela
