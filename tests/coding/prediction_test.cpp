#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "coding/inter_prediction.h"
#include "coding/intra_prediction.h"
#include "coding/motion_candidates.h"

namespace tesela {
namespace {

constexpr int kSide = 64;

Picture noise(const PictureFormat& format, int margin) {
  std::mt19937 random(4);
  Picture picture;
  picture.allocate(format, margin);
  for (int plane = 0; plane < format.planes(); ++plane) {
    for (int y = 0; y < format.plane_height(plane); ++y) {
      for (int x = 0; x < format.plane_width(plane); ++x) {
        picture.plane<uint8_t>(plane)(x, y) = static_cast<uint8_t>(random());
      }
    }
  }
  picture.extend_rows(0, format.height);
  return picture;
}

struct Samples {
  Plane<uint8_t> plane(int index) { return {&values[size_t{kSide} * kSide * index], kSide}; }

  std::vector<uint8_t> values = std::vector<uint8_t>(size_t{3} * kSide * kSide);
};

SliceHeader b_slice(int references) {
  SliceHeader header;
  header.type = SliceType::b;
  header.reference_count = {references, references};
  return header;
}

TEST(InterPredictor, RepeatsEdgesLikeAWideMargin) {
  const InterKernels<uint8_t> kernels(best_instruction_set());
  InterPredictor<uint8_t> predictor(kernels);
  const SliceHeader header = b_slice(1);
  std::mt19937 random(5);
  const auto component = [&random] { return static_cast<int>(random() % 1000) - 500; };
  for (const auto chroma : {ChromaFormat::yuv420, ChromaFormat::yuv422, ChromaFormat::yuv444}) {
    Sps sps;
    sps.format = {72, 64, chroma};
    const Pps pps;
    const Picture pictures[] = {noise(sps.format, 160), noise(sps.format, 0),
                                noise(sps.format, 16)};
    for (int round = 0; round < 300; ++round) {
      const Block block{8, 0, 8 << random() % 4, 8 << random() % 4};
      Motion motion{{Vector(component(), component()), Vector(component(), component())}, {0, 0}};
      if (round % 2 == 0) motion.reference[1] = -1;
      Samples results[3];
      for (int i = 0; i < 3; ++i) {
        const Reference reference{&pictures[i]};
        const SliceContext slice(sps, pps, header, 1, {&reference, 1});
        predictor.predict_luma(slice, block, motion, results[i].plane(0));
        predictor.predict_chroma(slice, block, motion, results[i].plane(1), results[i].plane(2));
        ASSERT_EQ(results[i].values, results[0].values);
      }
    }
  }
}

/// With only intra units, constrained prediction is the standard's substitution sample by sample.
TEST(IntraPredictor, GathersLikeTheGeneralSubstitution) {
  const IntraKernels<uint8_t> kernels(best_instruction_set());
  Sps sps;
  sps.format = {136, 104, ChromaFormat::yuv422};
  sps.strong_intra_smoothing = true;
  Pps pps;
  IntraPredictor<uint8_t> quick(kernels);
  IntraPredictor<uint8_t> general(kernels);
  quick.configure(sps, pps);
  pps.constrained_intra_prediction = true;
  general.configure(sps, pps);

  const Picture picture = noise(sps.format, 0);
  BlockMap map;
  map.resize(sps.format.width, sps.format.height, 6);
  for (int y = 0; y < map.height(); y += 8) {
    for (int x = 0; x < map.width(); x += 8) map.set_unit(x, y, {3, 0, UnitInfo::kIntra});
  }
  std::mt19937 random(6);
  for (int round = 0; round < 4000; ++round) {
    const int slice_start = round % 6;
    for (int ctu = 0; ctu < 6; ++ctu) map.ctu(ctu % 3, ctu / 3).slice = ctu >= slice_start;
    const int plane = static_cast<int>(random() % 2);
    const int log2_size = 2 + static_cast<int>(random() % 4);
    const int x = static_cast<int>(random() % (sps.format.plane_width(plane) >> log2_size));
    const int y = static_cast<int>(random() % (sps.format.height >> log2_size));
    const PlaneBlock block{plane, x << log2_size, y << log2_size, log2_size};
    const int mode = static_cast<int>(random() % kIntraModes);
    const Neighbourhood around(map, (block.x << plane) / 64, block.y / 64);
    quick.gather(around, picture.plane<uint8_t>(plane), block, mode);
    general.gather(around, picture.plane<uint8_t>(plane), block);
    Samples results[2];
    quick.predict(results[0].plane(0), mode);
    general.predict(results[1].plane(0), mode);
    ASSERT_EQ(results[0].values, results[1].values) << "mode " << mode;
  }
}

std::vector<int> pocs_of(const ReferenceLists& lists, int list) {
  std::vector<int> pocs(lists.size(list));
  for (int index = 0; index < lists.size(list); ++index) pocs[index] = lists.at(list, index).poc;
  return pocs;
}

TEST(ReferenceLists, OrderRepeatAndModify) {
  const Reference used[] = {{.poc = 7}, {.poc = 4}, {.poc = 12}, {.poc = 0, .long_term = true}};
  SliceHeader header = b_slice(5);
  const ReferenceLists plain(header, Pps(), 8, used);
  EXPECT_EQ(pocs_of(plain, 0), (std::vector{7, 4, 12, 0, 7}));
  EXPECT_EQ(pocs_of(plain, 1), (std::vector{12, 7, 4, 0, 12}));
  EXPECT_EQ(plain.at(0, 2).identity, plain.at(1, 0).identity);

  header.list_modification[1] = {true, {3, 3, 0, 2, 1}};
  EXPECT_EQ(pocs_of(ReferenceLists(header, Pps(), 8, used), 1), (std::vector{0, 0, 12, 4, 7}));
}

TEST(ScaleVector, RoundsSymmetricallyAndSaturates) {
  EXPECT_EQ(scale_vector({10, -10}, 2, -1), Vector(-5, 5));
  EXPECT_EQ(scale_vector({3, -3}, 2, 1), Vector(1, -1));
  EXPECT_EQ(scale_vector({100, -100}, 3, 2), Vector(67, -67));
  EXPECT_EQ(scale_vector({30000, -30000}, 1, 100), Vector(32767, -32768));
}

TEST(MotionCandidates, NeverMixLongAndShortTermReferences) {
  Sps sps;
  sps.format = {16, 16};
  sps.log2_ctu_size = 4;
  const Pps pps;
  const SliceHeader header = b_slice(4);
  const Reference used[] = {
      {.poc = 7}, {.poc = 4}, {.poc = 0, .long_term = true}, {.poc = 1, .long_term = true}};
  const SliceContext slice(sps, pps, header, 8, used);
  BlockMap map;
  map.resize(16, 16, 4);
  map.set_unit(0, 0, {3, 0, 0});
  map.set_unit(0, 8, {3, 0, 0});
  const auto predictor = [&](int8_t neighbours_reference, int reference) {
    map.set_motion({0, 0, 8, 8},
                   slice.lists.identified({{Vector(4, -8), Vector()}, {neighbours_reference, -1}}));
    return vector_predictors(slice, Neighbourhood(map, 0, 0), {8, 0, 8, 8}, 0, reference)[0];
  };
  EXPECT_EQ(predictor(0, 1), Vector(16, -32));
  EXPECT_EQ(predictor(0, 2), Vector());
  EXPECT_EQ(predictor(2, 0), Vector());
  EXPECT_EQ(predictor(2, 3), Vector(4, -8));
}

}  // namespace
}  // namespace tesela
