#include "encoder/search/sao_search.h"

#include <gtest/gtest.h>

#include "coding/sao.h"
#include "dsp/kernel_test.h"

namespace tesela {
namespace {

constexpr SaoParameters kEdges = {{{SaoType::edge, 2, {5, 2, -1, -4}},
                                   {SaoType::edge, 1, {3, 1, -2, -3}},
                                   {SaoType::edge, 1, {7, 0, 0, -7}}}};
constexpr SaoParameters kBands = {{{SaoType::band, 13, {3, -4, 2, -6}},
                                   {SaoType::band, 12, {-5, 2, 2, 4}},
                                   {SaoType::band, 14, {6, 0, -1, -3}}}};

/// Two by two CTUs of noise, whose source is that noise with offsets applied.
class SaoSearchTest : public KernelTest {
 protected:
  template <typename Pixel>
  void plant(const std::array<SaoParameters, 4>& planted, int bit_depth) {
    sps.format = {128, 112, ChromaFormat::yuv420, bit_depth, bit_depth};
    blocks.resize(128, 112, sps.log2_ctu_size);
    blocks.fill_ctus({0, 0});
    map.begin_picture(sps, pps, blocks);
    source.allocate(sps.format);
    deblocked.allocate(sps.format);
    for (int plane = 0; plane < 3; ++plane) {
      for (int y = 0; y < sps.format.plane_height(plane); ++y) {
        for (int x = 0; x < sps.format.plane_width(plane); ++x) {
          source.plane<Pixel>(plane)(x, y) = deblocked.plane<Pixel>(plane)(x, y) =
              random_int(11, 20) << (bit_depth - 5);
        }
      }
    }
    for (int ctu = 0; ctu < 4; ++ctu) map.sao(ctu % 2, ctu / 2) = planted[ctu];
    SaoFilter<Pixel> filter(GetParam());
    for (const int row : {0, 1}) filter.filter_row(source, map, row);
  }

  template <typename Pixel = uint8_t>
  SaoChoice decide(int column, int row) {
    return SaoSearch<Pixel>(GetParam()).decide(source, deblocked, map, column, row, settings);
  }

  Sps sps;
  Pps pps;
  BlockMap blocks;
  FilterMap map;
  Picture source;
  Picture deblocked;
  SaoSettings settings{.lambda = 4};
};

TEST_P(SaoSearchTest, RecoversPlantedOffsets) {
  plant<uint8_t>({kEdges, kBands, {}, kEdges}, 8);
  for (int ctu = 0; ctu < 4; ++ctu) {
    EXPECT_EQ(decide(ctu % 2, ctu / 2).parameters, map.sao(ctu % 2, ctu / 2));
    EXPECT_EQ(decide(ctu % 2, ctu / 2).merge, SaoChoice::Merge::none);
  }
}

TEST_P(SaoSearchTest, RecoversScaledOffsetsAtTwelveBits) {
  pps.log2_sao_offset_scale = {2, 1};
  plant<uint16_t>({kEdges, kBands, {}, {}}, 12);
  EXPECT_EQ(decide<uint16_t>(0, 0).parameters, kEdges);
  EXPECT_EQ(decide<uint16_t>(1, 0).parameters, kBands);
}

TEST_P(SaoSearchTest, FindsEdgeOffsetsAtEveryEffort) {
  plant<uint8_t>({kEdges, {}, {}, {}}, 8);
  for (const SaoEffort effort : {SaoEffort::fast, SaoEffort::medium}) {
    settings.effort = effort;
    EXPECT_EQ(decide(0, 0).parameters, kEdges);
  }
}

TEST_P(SaoSearchTest, MergesOnlyWithinASlice) {
  plant<uint8_t>({kEdges, kEdges, kEdges, kBands}, 8);
  EXPECT_EQ(decide(1, 0).merge, SaoChoice::Merge::left);
  EXPECT_EQ(decide(0, 1).merge, SaoChoice::Merge::up);
  blocks.ctu(0, 1).slice = 1;
  EXPECT_EQ(decide(0, 1).merge, SaoChoice::Merge::none);
  EXPECT_EQ(decide(0, 1).parameters, kEdges);
}

TEST_P(SaoSearchTest, SendsNothingThatIsSwitchedOffOrNotWorthItsBits) {
  plant<uint8_t>({kEdges, {}, {}, {}}, 8);
  settings.chroma = false;
  EXPECT_EQ(decide(0, 0).parameters, (SaoParameters{kEdges[0], {}, {}}));
  settings.lambda = 1e5;
  EXPECT_EQ(decide(0, 0).parameters, SaoParameters{});
}

TESELA_TEST_ON_EACH_SET(SaoSearchTest);

}  // namespace
}  // namespace tesela
