// Strips against docs/format.md, and the running sums of the search against real mixes.

#include <algorithm>
#include <memory>

#include "coding/strip_prediction.h"
#include "dsp/kernel_test.h"
#include "encoder/search/strip_gains.h"

namespace tesela {
namespace {

/// `across` is the distance from the strip's edge, in luma samples.
int documented_share(Strip strip, int size, int across, int along) {
  if (strip.width == 0) return 0;
  const int lengths[] = {size, 2 * size, size / 4, 1};
  const int quarters = 4 * (strip.width - across) + strip.slant * (2 * along + 1 - size);
  return std::clamp(16 * quarters / lengths[static_cast<int>(strip.blend)], 0, 64);
}

template <typename Pixel>
struct Mixer {
  explicit Mixer(InstructionSet set) : inter_kernels(set), kernels(set) {}

  InterKernels<Pixel> inter_kernels;
  StripKernels<Pixel> kernels;
  InterPredictor<Pixel> inter{inter_kernels};
  StripPredictor<Pixel> strips{kernels, inter};
};

class StripTest : public KernelTest {
 protected:
  Strip random_strip(int size) {
    return {static_cast<uint8_t>(random_int(1, size)), static_cast<StripBlend>(random_int(0, 3)),
            static_cast<int8_t>(random_int(-kMaxStripSlant, kMaxStripSlant))};
  }

  template <typename Pixel>
  void expect_documented_mixes(int depth, Pattern pattern) {
    const auto mixer = std::make_unique<Mixer<Pixel>>(GetParam());
    TestPlane<Pixel> left(64, 64);
    TestPlane<Pixel> top(64, 64);
    TestPlane<Pixel> own(64, 64);
    for (auto* plane : {&left, &top, &own}) plane->fill(random, depth, pattern);
    for (int trial = 0; trial < 72; ++trial) {
      const int log2_size = 3 + trial % 4;
      const int size = 1 << log2_size;
      const int shift_x = random_int(0, 1);
      const int shift_y = random_int(0, shift_x);
      const Strips strips{{},
                          {trial % 3 == 0 ? Strip{} : random_strip(size),
                           trial % 3 == 1 ? Strip{} : random_strip(size)}};
      TestPlane<Pixel> expected = own;
      for (int y = 0; y < size >> shift_y; ++y) {
        for (int x = 0; x < size >> shift_x; ++x) {
          const int a = documented_share(strips.sides[0], size, x << shift_x, y << shift_y);
          const int b = documented_share(strips.sides[1], size, y << shift_y, x << shift_x);
          Pixel& sample = expected.view()(x, y);
          sample += ((left.view()(x, y) - sample) * a * (128 - b) +
                     (top.view()(x, y) - sample) * b * (128 - a) + 4096) >>
                    13;
        }
      }
      TestPlane<Pixel> actual = own;
      mixer->strips.mix(actual.view(), {left.view(), top.view()}, strips, log2_size, shift_x,
                        shift_y);
      ASSERT_TRUE(actual.matches(expected)) << "trial " << trial;
    }
  }

  template <typename Pixel>
  void expect_true_gains(int depth, Pattern pattern) {
    const StripKernels<Pixel> kernels(GetParam());
    TestPlane<Pixel> source(64, 64);
    TestPlane<Pixel> own(64, 64);
    TestPlane<Pixel> other(64, 64);
    for (auto* plane : {&source, &own, &other}) plane->fill(random, depth, pattern);
    for (int trial = 0; trial < 40; ++trial) {
      const int side = trial % 2;
      const int log2_size = 3 + trial / 2 % 4;
      const int size = 1 << log2_size;
      const Strip strip = random_strip(size);
      const int length = 1 << log2_blend_length(strip.blend, log2_size);
      double expected[LineSums::kBands] = {};
      for (int i = 0; i < size * size; ++i) {
        const int across = i % size;
        const int along = i / size;
        const int x = side == kLeftStrip ? across : along;
        const int y = side == kLeftStrip ? along : across;
        const double share = std::clamp(1.0 * (strip.width - across) / length, 0.0, 1.0);
        const double before = source.view()(x, y) - own.view()(x, y);
        const double after = before - share * (other.view()(x, y) - own.view()(x, y));
        expected[along * LineSums::kBands / size] += before * before - after * after;
      }
      LineSums lines;
      kernels.sum_lines[side][log2_size - 3](source.view(), own.view(), other.view(), lines);
      const StripGains::Bands gains = StripGains(lines, size).of(strip.width, length);
      for (int band = 0; band < LineSums::kBands; ++band) {
        EXPECT_NEAR(gains[band], expected[band], 1e-6 * size * size * (1 << 2 * depth));
      }
    }
  }
};

TEST_P(StripTest, MixesAsDocumented) {
  expect_documented_mixes<uint8_t>(8, Pattern::random);
  expect_documented_mixes<uint16_t>(10, Pattern::random);
  expect_documented_mixes<uint16_t>(12, Pattern::extreme);
}

TEST_P(StripTest, TheCornerIsTheRoundedMean) {
  TestPlane<uint8_t> own(8, 8, 100);
  const TestPlane<uint8_t> left(8, 8, 10);
  const TestPlane<uint8_t> top(8, 8, 21);
  std::make_unique<Mixer<uint8_t>>(GetParam())
      ->strips.mix(own.view(), {left.view(), top.view()},
                   {{}, {Strip{3, StripBlend::none}, Strip{5, StripBlend::none}}}, 3);
  EXPECT_EQ(own.view()(2, 4), 16);
  EXPECT_EQ(own.view()(2, 5), 10);
  EXPECT_EQ(own.view()(3, 4), 21);
  EXPECT_EQ(own.view()(3, 5), 100);
}

TEST_P(StripTest, RunningSumsGiveTheGainOfAnyWidth) {
  expect_true_gains<uint8_t>(8, Pattern::random);
  expect_true_gains<uint16_t>(12, Pattern::extreme);
}

TESELA_TEST_ON_EACH_SET(StripTest);

TEST(StripNeighbours, AreUsableUnlessOutsideOrIntraOrAlike) {
  const Motion own{.vector = {Vector{8, 0}}, .reference = {0, -1}};
  const Motion near{.vector = {Vector{7, 2}}, .reference = {0, -1}};
  const Motion far{.vector = {Vector{8, 0}}, .reference = {1, -1}};
  BlockMap map;
  map.resize(32, 32, 4);
  map.fill_ctus({0, 0});
  for (const Block& area : {Block{0, 16, 16, 16}, Block{16, 0, 16, 16}}) {
    map.set_unit(area.x, area.y, {4, 30, 0});
    map.set_motion(area, own);
  }
  using Contrasts = std::array<MotionContrast, 2>;
  using enum MotionContrast;
  const auto contrasts = [&] {
    return no_strips(strip_motions(Neighbourhood(map, 1, 1), {16, 16, 4}), own).contrast;
  };
  EXPECT_EQ(contrasts(), (Contrasts{none, none}));
  map.set_motion({8, 24, 8, 4}, near);
  map.set_motion({24, 8, 4, 8}, far);
  EXPECT_EQ(contrasts(), (Contrasts{slight, strong}));
  map.set_unit(0, 16, {4, 30, UnitInfo::kIntra});
  EXPECT_EQ(contrasts(), (Contrasts{none, strong}));
  map.ctu(1, 0).slice = 1;
  EXPECT_EQ(contrasts(), (Contrasts{none, none}));
}

}  // namespace
}  // namespace tesela
