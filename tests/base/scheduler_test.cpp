#include "base/scheduler.h"

#include <gtest/gtest.h>

#include <array>
#include <deque>
#include <new>

namespace tesela {
namespace {

constexpr int kSide = 30;

/// One row of Pascal's triangle: each cell needs the one above it.
struct PascalRow : Task {
  Wait run(int /*thread*/) override {
    for (int x = done.value(); x < kSide; ++x) {
      if (above != nullptr && !above->done.reached(x + 1)) return {&above->done, x + 1};
      cells[x] = above == nullptr || x == 0 ? 1 : cells[x - 1] + above->cells[x];
      scheduler->advance(done, x + 1);
    }
    scheduler->increment(*finished);
    return {};
  }

  Scheduler* scheduler = nullptr;
  const PascalRow* above = nullptr;
  Progress* finished = nullptr;
  Progress done;
  std::array<uint64_t, kSide> cells{};
};

TEST(Scheduler, HonoursDependenciesWithAnyThreadCount) {
  for (const int threads : {1, 2, 8}) {
    Scheduler scheduler;
    ASSERT_TRUE(scheduler.start(threads).ok());
    for (int round = 0; round < 50; ++round) {
      Progress finished;
      std::deque<PascalRow> rows(kSide);
      for (int y = kSide - 1; y >= 0; --y) {
        rows[y].scheduler = &scheduler;
        rows[y].above = y > 0 ? &rows[y - 1] : nullptr;
        rows[y].finished = &finished;
        scheduler.submit(rows[y], -y);
      }
      ASSERT_TRUE(scheduler.help_until(finished, kSide).ok());
      ASSERT_EQ(rows.back().cells.back(), 30067266499541040U);  // 58 choose 29
    }
  }
}

TEST(Scheduler, ReportsATaskThatRanOutOfMemory) {
  struct Greedy : Task {
    Wait run(int /*thread*/) override { throw std::bad_alloc(); }
  } task;
  const Progress never;
  Scheduler scheduler;
  ASSERT_TRUE(scheduler.start(2).ok());
  scheduler.submit(task, 0);
  EXPECT_EQ(scheduler.help_until(never, 1).kind(), ErrorKind::out_of_resources);
}

}  // namespace
}  // namespace tesela
