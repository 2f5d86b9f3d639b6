#include "coding/neighbours.h"

#include <gtest/gtest.h>

#include <random>

#include "coding/quantiser.h"
#include "coding/tile_layout.h"

namespace tesela {
namespace {

/// A picture with random tiles and slices, and availability by the addresses of H.265 6.4.1.
class RandomLayout {
 public:
  explicit RandomLayout(std::mt19937& random) {
    const auto pick = [&random](int low, int high) {
      return std::uniform_int_distribution(low, high)(random);
    };
    sps.log2_ctu_size = pick(4, 6);
    sps.format.width = 8 * pick(1, 24);
    sps.format.height = 8 * pick(1, 24);
    pps.tiles.columns = pick(1, std::min(3, sps.ctu_columns()));
    pps.tiles.rows = pick(1, std::min(3, sps.ctu_rows()));
    map.resize(sps.format.width, sps.format.height, sps.log2_ctu_size);
    order.resize(sps.ctu_columns(), sps.ctu_rows());

    int index = 0;
    int slice = 0;
    for (int tile = 0; tile < pps.tiles.columns * pps.tiles.rows; ++tile) {
      const int across = tile % pps.tiles.columns;
      const int down = tile / pps.tiles.columns;
      for (int y = pps.tiles.row_start(down, sps); y < pps.tiles.row_start(down + 1, sps); ++y) {
        for (int x = pps.tiles.column_start(across, sps);
             x < pps.tiles.column_start(across + 1, sps); ++x) {
          if (pick(0, 5) == 0) ++slice;
          map.ctu(x, y) = {slice, tile};
          order(x, y) = index++;
        }
      }
    }
  }

  bool is_available(int x, int y, int other_x, int other_y) const {
    if (other_x < 0 || other_y < 0 || other_x >= map.width() || other_y >= map.height()) {
      return false;
    }
    const int shift = sps.log2_ctu_size;
    return z_address(other_x, other_y) < z_address(x, y) &&
           map.ctu(x >> shift, y >> shift) == map.ctu(other_x >> shift, other_y >> shift);
  }

  Sps sps;
  Pps pps;
  BlockMap map;
  Grid<int> order;

 private:
  int z_address(int x, int y) const {
    int address = order(x >> sps.log2_ctu_size, y >> sps.log2_ctu_size);
    for (int bit = sps.log2_ctu_size - 1; bit >= 2; --bit) {
      address = 4 * address + 2 * (y >> bit & 1) + (x >> bit & 1);
    }
    return address;
  }
};

TEST(Neighbourhood, FollowsZScanAddresses) {
  std::mt19937 random(2);
  for (int round = 0; round < 60; ++round) {
    const RandomLayout layout(random);
    const int shift = layout.sps.log2_ctu_size;
    for (int size = 4; size <= 1 << shift; size *= 2) {
      for (int y = 0; y + size <= layout.map.height(); y += size) {
        for (int x = 0; x + size <= layout.map.width(); x += size) {
          const Neighbourhood around(layout.map, x >> shift, y >> shift);
          ASSERT_EQ(around.has_left(x), layout.is_available(x, y, x - 1, y));
          ASSERT_EQ(around.has_above(y), layout.is_available(x, y, x, y - 1));
          ASSERT_EQ(around.has_above_left(x, y), layout.is_available(x, y, x - 1, y - 1));
          ASSERT_EQ(around.has_above_right(x, y, size), layout.is_available(x, y, x + size, y - 1));
          ASSERT_EQ(around.has_below_left(x, y, size), layout.is_available(x, y, x - 1, y + size));
        }
      }
    }
  }
}

TEST(TileLayout, VisitsCtusTileByTile) {
  std::mt19937 random(3);
  for (int round = 0; round < 100; ++round) {
    const RandomLayout layout(random);
    const TileLayout tiles(layout.sps, layout.pps);
    TileLayout::Place place = tiles.first();
    for (int index = 0; index < layout.sps.ctu_count(); ++index, tiles.advance(place)) {
      ASSERT_EQ(layout.order(place.column, place.row), index);
      ASSERT_EQ(layout.map.ctu(place.column, place.row).tile, place.tile);
      ASSERT_EQ(tiles.coding_index(place.row * layout.sps.ctu_columns() + place.column), index);
    }
  }
}

TEST(Neighbourhood, ListsMostProbableModes) {
  BlockMap map;
  map.resize(16, 16, 4);
  const auto modes = [&map](int left, int above) {
    map.set_unit(0, 8, {3, 0, UnitInfo::kIntra});
    map.set_unit(8, 0, {3, 0, UnitInfo::kIntra});
    map.set_intra_mode(0, 8, 3, left);
    map.set_intra_mode(8, 0, 3, above);
    return Neighbourhood(map, 0, 0).most_probable_modes(8, 8);
  };
  using Modes = std::array<uint8_t, 3>;
  EXPECT_EQ(modes(1, 1), (Modes{0, 1, 26}));
  EXPECT_EQ(modes(2, 2), (Modes{2, 33, 3}));
  EXPECT_EQ(modes(34, 34), (Modes{34, 33, 3}));
  EXPECT_EQ(modes(7, 1), (Modes{7, 1, 0}));
  EXPECT_EQ(modes(0, 7), (Modes{0, 7, 1}));
  EXPECT_EQ(modes(1, 0), (Modes{1, 0, 26}));
}

TEST(ChromaMode, AvoidsTheLumaModeAndBendsFor422) {
  EXPECT_EQ(chroma_intra_mode(1, kVerticalMode, ChromaFormat::yuv420), 34);
  EXPECT_EQ(chroma_intra_mode(1, kVerticalMode, ChromaFormat::yuv422), 31);
  EXPECT_EQ(chroma_intra_mode(kChromaFromLuma, 11, ChromaFormat::yuv422), 12);
  EXPECT_EQ(chroma_intra_mode(kChromaFromLuma, 14, ChromaFormat::yuv422), 17);
}

TEST(Quantiser, WrapsAndMapsQps) {
  EXPECT_EQ(add_qp_delta(50, 3, 8), 1);
  EXPECT_EQ(add_qp_delta(-12, -1, 10), 51);
  EXPECT_EQ(plane_qp({.chroma = ChromaFormat::yuv420}, 1, 51, 12), 51);
  EXPECT_EQ(plane_qp({.chroma = ChromaFormat::yuv420}, 1, 35, 0), 33);
  EXPECT_EQ(plane_qp({.chroma = ChromaFormat::yuv444, .chroma_depth = 10}, 2, 35, 0), 47);
}

}  // namespace
}  // namespace tesela
