#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "encoder/decode_times.h"
#include "encoder/reference_planner.h"
#include "encoder/search/partition_ranking.h"

namespace tesela {
namespace {

TEST(DecodeTimes, FollowAnOffsetAndAVariableRate) {
  DecodeTimes times(2);
  for (const int64_t pts : {1000, 1001, 1005, 1006, 1020}) times.add(pts);
  for (const int64_t dts : {995, 996, 1000, 1001, 1005}) EXPECT_EQ(times.next(), dts);
}

TEST(DecodeTimes, NeedNoMorePicturesThanThereAre) {
  DecodeTimes times(4);
  times.add(7);
  times.add(9);
  EXPECT_EQ(times.next(), 5);
  EXPECT_EQ(times.next(), 7);
}

TEST(DecodeTimes, DoNotWrapAroundAtTheEndsOfTheRange) {
  DecodeTimes times(1);
  times.add(INT64_MIN + 1);
  times.add(INT64_MAX);
  EXPECT_EQ(times.next(), INT64_MIN);
  EXPECT_EQ(times.next(), INT64_MIN + 1);
}

TEST(Conformance, TellsWhenAGivenLevelNeedsTheHighTier) {
  for (const int kilobits : {20000, 20001}) {
    EncoderSettings settings;
    settings.format = {1920, 1080};
    settings.level = 4.1;
    settings.bit_rate = kilobits;
    std::string messages;
    const Logger log([&](LogLevel, const std::string& message) { messages += message; });
    Config config;
    ASSERT_TRUE(make_config(settings, log, config).ok());
    EXPECT_EQ(config.profile.high_tier, kilobits > 20000);
    EXPECT_EQ(messages.find("High tier") != std::string::npos, kilobits > 20000);
  }
}

TEST(Conformance, NoLevelHasMoreThan300PicturesASecond) {
  EncoderSettings settings;
  settings.format = {64, 64};
  const auto level_at = [&](Rational frame_rate) {
    settings.frame_rate = frame_rate;
    Config config;
    return make_config(settings, {}, config).ok() ? config.profile.level : 0;
  };
  EXPECT_EQ(level_at({300, 1}), 60);
  EXPECT_EQ(level_at({601, 2}), kUnlimitedLevel);
  settings.level = 6.2;
  EXPECT_EQ(level_at({601, 2}), 0);
}

Config medium_config() {
  EncoderSettings settings;
  settings.format = {1920, 1080};
  Config config;
  EXPECT_TRUE(make_config(settings, {}, config).ok());
  return config;
}

TEST(ReferencePlanner, GroupsOfSixteenFitTheBufferOfEveryLevel) {
  const Buffering buffering = buffering_for(medium_config());
  EXPECT_EQ(buffering.dpb_size, 6);
  EXPECT_EQ(buffering.reorder_depth, 4);
}

TEST(ReferencePlanner, NothingAfterAnOpenKeyPictureRefersToWhatLedUpToIt) {
  ReferencePlanner planner(medium_config());
  planner.next({.number = 0, .key = KeyKind::closed});
  const ShortTermSet key = planner.next({.number = 4, .key = KeyKind::open});
  EXPECT_EQ(key.count, 1);
  EXPECT_EQ(key.entries[0], (ShortTermPicture{-4, false}));
  EXPECT_EQ(planner.next({.number = 2, .layer = 1}).count, 2);
  const ShortTermSet trailing = planner.next({.number = 8});
  EXPECT_EQ(trailing.count, 1);
  EXPECT_EQ(trailing.entries[0], (ShortTermPicture{-4, true}));
}

TEST(ReferencePlanner, UsesAtMostEightPictures) {
  Config config = medium_config();
  config.effort.references = 8;
  ReferencePlanner planner(config);
  for (int number = 0; number < 20; number += 2) planner.next({.number = number});
  const ShortTermSet set = planner.next({.number = 17, .layer = 1});
  EXPECT_EQ(std::ranges::count(set.pictures(), true, &ShortTermPicture::used), 8);
}

TEST(ReferencePlanner, LeavesRoomForPicturesThatAwaitTheirStatedOutputTime) {
  Config config = medium_config();
  config.settings.signals_hrd = true;
  ReferencePlanner planner(config);
  planner.next({.key = KeyKind::closed});
  for (const int number : {16, 8, 4, 2, 1, 3, 6, 5, 7}) {
    planner.next({.number = number, .layer = 1, .is_referenced = number % 2 == 0});
  }
  // Picture 7 is no reference, but is shown only after picture 12 is decoded.
  EXPECT_EQ(planner.next({.number = 12, .layer = 2}).count, 4);
}

TEST(PartitionRanking, FindsTheCutBetweenTwoMotions) {
  std::mt19937 random(1);
  for (const Partition partition :
       {Partition::top_half, Partition::left_half, Partition::top_quarter,
        Partition::bottom_quarter, Partition::left_quarter, Partition::right_quarter}) {
    const Block first = CodingBlock{0, 0, 2, partition}.part(0);
    PartitionRanking ranking;
    for (const bool fits_first : {true, false}) {
      Sixteenths errors;
      for (int index = 0; index < 16; ++index) {
        const bool in_first = index % 4 < first.width && index / 4 < first.height;
        errors[index] = (in_first == fits_first ? 0 : 100) + random() % 20;
      }
      ranking.add_motion(errors);
    }
    EXPECT_EQ(ranking.ranked().front().partition, partition);
  }
}

}  // namespace
}  // namespace tesela
