// Damage to the slices of a picture. packet_damage_test.cpp has that to whole packets.

#include "bounded/painters.h"
#include "bounded/slice_framing.h"

namespace tesela::bounded {
namespace {

constexpr int kSlices = 3;
constexpr PictureFormat kFormat{90, 48, ChromaFormat::yuv420, 10, 10, true};

class BoundedDamage : public testing::Test {
 protected:
  void encode(size_t key_interval, int count) {
    coder.effort.layout.slices = kSlices;
    coder.key_interval = key_interval;
    if (key_interval == 1) coder.effort.layout.references = 0;
    const Painter waves = footage(random, 10);
    pictures = paint(kFormat, count, [&](int x, int y, int plane, int time) {
      return (plane % 2 == 0 ? waves : text(10))(x, y, plane, time);
    });
    payloads = coder.encode(pictures);
  }

  static std::array<std::span<const uint8_t>, kSlices> bodies_of(const Payload& payload) {
    std::array<std::span<const uint8_t>, kSlices> bodies;
    EXPECT_TRUE(find_slices(payload, bodies));
    return bodies;
  }

  std::mt19937 random{1};
  ClipCoder coder;
  Clip pictures;
  std::vector<Payload> payloads;
};

TEST_F(BoundedDamage, AnyWrongByteIsReportedAndCostsAtMostItsSlice) {
  encode(1, 1);
  const auto bodies = bodies_of(payloads[0]);
  for (int hit = 0; hit < kSlices; ++hit) {
    const int start = static_cast<int>(bodies[hit].data() - payloads[0].data());
    const int size = static_cast<int>(bodies[hit].size());
    for (const int offset : {-4, -2, -1, 0, 1, 9, size / 2, size - 1, size, size + 4, size + 7}) {
      std::vector<Payload> damaged = payloads;
      damaged[0][start + offset] ^= 1 << random() % 8;
      const Clip decoded = coder.decode(kFormat, damaged);
      EXPECT_NE(coder.complaints[0], "");
      for (int slice = 0; slice < kSlices; ++slice) {
        const bool is_lost = slice == hit && offset >= 0 && offset < size + 4;
        EXPECT_EQ(largest_error(*pictures[0], *decoded[0], kSlices, slice) > 0, is_lost) << offset;
      }
    }
  }
}

TEST_F(BoundedDamage, ACutKeepsTheSlicesBeforeIt) {
  encode(1, 1);
  payloads[0].resize(payloads[0].size() - 100);
  const Clip decoded = coder.decode(kFormat, payloads);
  EXPECT_EQ(coder.complaints[0],
            "a picture is damaged in 1 of its 3 slices, first in rows 32 to 47");
  EXPECT_EQ(largest_error(*pictures[0], *decoded[0], kSlices, 1), 0);
}

TEST_F(BoundedDamage, IsReportedUntilTheNextKeyPicture) {
  encode(4, 6);
  payloads[1][20] ^= 1;
  const Clip decoded = coder.decode(kFormat, payloads);
  for (int time = 0; time < 6; ++time) {
    const bool is_hit = time >= 1 && time < 4;
    EXPECT_EQ(!coder.complaints[time].empty(), is_hit) << time;
    EXPECT_EQ(largest_error(*pictures[time], *decoded[time]) > 0, is_hit) << time;
  }
}

TEST_F(BoundedDamage, AMissingPictureIsReported) {
  encode(4, 4);
  for (const int lost : {0, 1}) {
    std::vector<Payload> rest = payloads;
    rest.erase(rest.begin() + lost);
    coder.decode(kFormat, rest);
    EXPECT_EQ(coder.complaints[lost], "a picture is predicted from one that is missing");
  }
}

TEST_F(BoundedDamage, WithASoundCrcIsSafeAndAlmostAlwaysFound) {
  constexpr int kTrials = 600;
  encode(4, 3);
  const std::vector<InstructionSet> sets = supported_instruction_sets();
  int found = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<Payload> damaged = payloads;
    const size_t time = random() % payloads.size();
    damaged[time].clear();
    for (int slice = 0; const auto body : bodies_of(payloads[time])) {
      Payload bytes(body.begin(), body.end());
      // Most of the syntax is near the start.
      bytes[random() % (trial % 2 == 0 ? bytes.size() : 64)] ^= 1 + random() % 255;
      if (trial % 7 == 0) bytes.resize(random() % bytes.size());
      append_slice(bytes, slice++, damaged[time]);
    }
    coder.set = sets[trial % sets.size()];
    coder.decode(kFormat, damaged);
    found += !coder.complaints[time].empty();
  }
  EXPECT_GT(found, kTrials * 0.99);
}

TEST(PictureNumber, NeverReturnsToTheFirst) {
  EXPECT_EQ(number_after(kFirstPicture), 1);
  EXPECT_EQ(number_after(65534), 65535);
  EXPECT_EQ(number_after(65535), 1);
  PictureNumber number = kFirstPicture;
  for (int count = 0; count < 140000; ++count, number = number_after(number)) {
    ASSERT_EQ(number_of(count), number);
  }
}

TEST(SliceRunner, HasNoMoreWorkersThanCanBeBusy) {
  Scheduler scheduler;
  ASSERT_TRUE(scheduler.start(4).ok());
  for (const int slices : {2, 9}) {
    const int workers = std::min(slices, 4);
    SliceRunner runner(slices, [&](int, int worker) { EXPECT_LT(worker, workers); });
    EXPECT_EQ(runner.workers(scheduler), workers);
    for (int run = 0; run < 20; ++run) EXPECT_TRUE(runner.run(scheduler).ok());
  }
}

TEST(SliceRunner, RunningOutOfMemoryIsFinalAndLeavesNoTaskBehind) {
  for (const int threads : {1, 4}) {
    Scheduler scheduler;
    ASSERT_TRUE(scheduler.start(threads).ok());
    std::atomic<int> runs = 0;
    auto runner = std::make_unique<SliceRunner>(8, [&](int slice, int) {
      ++runs;
      if (slice == 2) throw std::bad_alloc();
    });
    EXPECT_EQ(runner->run(scheduler).kind(), ErrorKind::out_of_resources);
    EXPECT_EQ(runner->run(scheduler).kind(), ErrorKind::out_of_resources);
    EXPECT_EQ(runs, 8);
    // As after a seek.
    runner = std::make_unique<SliceRunner>(8, [&](int, int) { ++runs; });
    EXPECT_TRUE(runner->run(scheduler).ok());
    EXPECT_EQ(runs, 16);
  }
}

}  // namespace
}  // namespace tesela::bounded
