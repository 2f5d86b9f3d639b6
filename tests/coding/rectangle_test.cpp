// The matrices and deblocking edges of rectangular transform blocks.

#include <gtest/gtest.h>

#include "coding/filter_map.h"
#include "syntax/scaling_list.h"

namespace tesela {
namespace {

TEST(Rectangles, TakeEveryFourthLineOfTheSquareMatrix) {
  ScalingList list;
  for (const int size_id : {2, 3}) {
    ScalingMatrix& matrix = list.matrices[size_id][matrix_id(false, 0)];
    for (int i = 0; i < 64; ++i) matrix.values[i] = static_cast<uint8_t>(50 * size_id + i);
    matrix.dc = static_cast<uint8_t>(size_id);
  }
  const ScalingFactors factors(list);
  const auto factor = [&](int log2_size, TransformShape shape, int along, int across) {
    return factors.get(log2_size, shape)[folded_position(log2_size, along, across)];
  };
  EXPECT_EQ(factor(3, TransformShape::wide, 0, 0), 2);
  EXPECT_EQ(factor(3, TransformShape::wide, 1, 0), 100);
  EXPECT_EQ(factor(3, TransformShape::wide, 11, 3), 100 + 8 * 6 + 5);
  EXPECT_EQ(factor(3, TransformShape::tall, 11, 3), 100 + 8 * 5 + 6);
  EXPECT_EQ(factor(4, TransformShape::tall, 0, 0), 3);
  EXPECT_EQ(factor(4, TransformShape::wide, 9, 7), 150 + 8 * 7 + 2);
  EXPECT_EQ(factor(4, TransformShape::tall, 9, 7), 150 + 8 * 2 + 7);
}

TEST(Rectangles, HaveTheirOutlineDeblockedWhereItIsOnTheGrid) {
  Sps sps;
  const Pps pps;
  SliceParameters slice;
  slice.deblocking.enabled = true;
  BlockMap blocks;
  blocks.resize(64, 64, 6);
  blocks.fill_ctus({0, 0});
  FilterMap map;
  map.begin_picture(sps, pps, blocks);
  for (int trial = 0; trial < 16; ++trial) {
    const int size = trial < 8 ? 16 : 32;
    Block area = transform_child(
        size, trial / 4 % 2 == 0 ? TransformShape::wide : TransformShape::tall, trial % 4);
    area.x += 32;
    const auto covers = [&](int x, int y) {
      return x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;
    };
    map.begin_ctu(0, 0, slice);
    map.mark_coefficients(area);
    const EdgeStrengths vertical = map.strengths(kVerticalEdge, 0, 0, ~CellMask{0});
    const EdgeStrengths horizontal = map.strengths(kHorizontalEdge, 0, 0, ~CellMask{0});
    for (int piece = 0; piece < 128; ++piece) {
      const int cell = piece / 2;
      const int half = piece % 2;
      const int x = cell % 8 * 8;
      const int y = cell / 8 * 8;
      EXPECT_EQ((vertical.segment[half] >> cell & 1) != 0,
                covers(x, y + 4 * half) != covers(x - 1, y + 4 * half));
      EXPECT_EQ((horizontal.segment[half] >> cell & 1) != 0,
                y > 0 && covers(x + 4 * half, y) != covers(x + 4 * half, y - 1));
    }
  }
}

}  // namespace
}  // namespace tesela
