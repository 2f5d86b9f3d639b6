#include "bounded/painters.h"

namespace tesela::bounded {
namespace {

class Bounded : public testing::Test {
 protected:
  int random_int(int low, int high) { return low + static_cast<int>(random() % (high - low + 1)); }

  Painter any_painter(int depth) {
    const Painter kinds[] = {footage(random, depth),
                             noise(random, depth),
                             extremes(random, depth),
                             text(depth),
                             spikes(random, depth),
                             [=, shallow = footage(random, 8)](int x, int y, int plane, int time) {
                               return clip(shallow(x, y, plane, time), 0, 255) << (depth - 8);
                             }};
    const Painter first = kinds[random() % std::size(kinds)];
    const Painter second = kinds[random() % std::size(kinds)];
    const int cut = random_int(0, 8);
    const int edge = random_int(0, 300);
    return [=](int x, int y, int plane, int time) {
      return ((time < cut) == (x < edge) ? first : second)(x, y, plane, time);
    };
  }

  /// Also picks the coder's settings.
  Clip any_clip(int trial, int largest_side) {
    constexpr int kDepths[] = {8, 9, 10, 12, 14, 16};
    const int depth = kDepths[trial % 6];
    const auto chroma = static_cast<ChromaFormat>(trial / 6 % 4);
    const PictureFormat format{random_int(1, 2 * largest_side - 1),
                               random_int(1, largest_side),
                               chroma,
                               depth,
                               depth,
                               chroma != ChromaFormat::grey && random() % 2 == 0};
    coder.effort = effort_for(random_int(0, 7), false);
    coder.effort.layout.slices = random_int(1, most_slices(format));
    coder.effort.layout.clips = random() % 4 != 0;
    coder.key_interval = random_int(1, 6);
    if (coder.key_interval == 1) coder.effort.layout.references = 0;
    constexpr int kErrors[] = {0, 0, 0, 0, 1, 2, 5, 40, kMaxTolerance};
    coder.max_error = kErrors[random() % std::size(kErrors)];
    return paint(format, 5, any_painter(depth));
  }

  std::mt19937 random{1};
  ClipCoder coder;
};

TEST_F(Bounded, KeepsItsPromiseOnAnyFormatSizeAndContent) {
  for (int trial = 0; trial < 288 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    coder.round_trip(any_clip(trial, trial < 24 ? 1 : trial < 168 ? 12 : 80));
  }
  for (const int64_t count : coder.blocks) EXPECT_GT(count, 100);
}

TEST_F(Bounded, IsTheSameOnEachInstructionSetAndThreadCount) {
  for (int trial = 0; trial < 24; ++trial) {
    const Clip pictures = any_clip(trial, 64);
    std::vector<Payload> expected;
    for (const InstructionSet set : supported_instruction_sets()) {
      coder.set = set;
      coder.threads = 1 + static_cast<int>(set);
      const std::vector<Payload> payloads = coder.encode(pictures);
      if (expected.empty()) expected = payloads;
      ASSERT_TRUE(payloads == expected) << trial << " " << name_of(set);
      const Clip decoded = coder.decode(pictures[0]->format(), payloads);
      ASSERT_EQ(coder.complaints, std::vector<std::string>(pictures.size()));
      ASSERT_LE(largest_error(*pictures.back(), *decoded.back()), coder.max_error);
    }
  }
}

TEST_F(Bounded, NoiseGrowsByLessThanOnePercent) {
  const PictureFormat format{1280, 720};
  coder.effort.layout.slices = default_slices(format);
  EXPECT_LT(coder.round_trip(paint(format, 2, noise(random, 8))), 1.01 * 2 * 1280 * 720 * 1.5);
}

TEST_F(Bounded, ClippingPaysAroundASaturatedLevel) {
  for (const int level : {0, 255}) {
    for (const int spread : {3, 12}) {
      const Clip pictures = paint({256, 128}, 3, [&](int, int, int, int) {
        return level + random_int(-spread, spread) + random_int(-spread, spread);
      });
      coder.effort.layout.clips = false;
      const size_t unclipped = coder.round_trip(pictures);
      coder.effort.layout.clips = true;
      EXPECT_LT(coder.round_trip(pictures), 0.97 * unclipped) << level << " " << spread;
    }
  }
}

TEST_F(Bounded, UnusedValuesCostNextToNothing) {
  const Clip shallow = paint({256, 128}, 3, footage(random, 8));
  const size_t bytes = coder.round_trip(shallow);
  for (const int depth : {10, 16}) {
    const Clip deep = paint({256, 128, ChromaFormat::yuv420, depth, depth}, 3,
                            [&](int x, int y, int plane, int time) {
                              return sample_at(*shallow[time], plane, x, y) << (depth - 8);
                            });
    EXPECT_LT(coder.round_trip(deep), 1.04 * bytes) << depth;
  }
}

TEST_F(Bounded, PlanesPredictEachOther) {
  const Clip grey = paint({256, 128, ChromaFormat::grey}, 3, footage(random, 8));
  const Clip rgb = paint({256, 128, ChromaFormat::yuv444}, 3, [&](int x, int y, int, int time) {
    return sample_at(*grey[time], 0, x, y);
  });
  EXPECT_LT(coder.round_trip(rgb), 1.5 * coder.round_trip(grey));
}

TEST_F(Bounded, UnchangedBlocksCostNextToNothing) {
  const std::vector<Payload> payloads =
      coder.encode(paint({256, 128, ChromaFormat::grey}, 3, [](int x, int y, int, int time) {
        return time == 2 && x == 99 && y == 50 ? 0 : scramble(x, y) % 256;
      }));
  EXPECT_LT(payloads[1].size(), 20U);
  EXPECT_LT(payloads[2].size(), 200U);
}

TEST_F(Bounded, RefusesSamplesBeyondTheirDepth) {
  const PictureFormat format{1, 1, ChromaFormat::grey, 10, 10};
  Scheduler scheduler;
  PictureEncoder encoder(format, coder.effort, 0, coder.set, scheduler);
  const uint8_t sample[] = {0, 4};
  const Plane<const uint8_t> planes[] = {{sample, 2}};
  Payload payload;
  EXPECT_EQ(encoder.encode(planes, true, payload).kind(), ErrorKind::invalid_argument);
}

}  // namespace
}  // namespace tesela::bounded
