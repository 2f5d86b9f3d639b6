// Runs each target on its seeds, in any build.

#include <gtest/gtest.h>

#include "fuzz/stream_script.h"
#include "fuzz/targets.h"
#include "support/coding.h"

namespace tesela::fuzz {
namespace {

class FuzzTarget : public testing::TestWithParam<Target> {};

TEST_P(FuzzTarget, KeepsItsPromisesOnTheSeeds) {
  const std::vector<Bytes> seeds = GetParam().seeds();
  EXPECT_GE(seeds.size(), 4);
  for (const Bytes& seed : seeds) GetParam().run(seed);
}

INSTANTIATE_TEST_SUITE_P(All, FuzzTarget, testing::ValuesIn(kTargets),
                         [](const auto& test) { return test.param.name; });

TEST(StreamScript, RestoresLengthsAndCrcs) {
  for (const char* options : {"hash=1", "lossless=1:slices=2"}) {
    const Encoded encoded = encode_clip(TESELA_CODEC_TESELA, {.pictures = 4}, options);
    Bytes script;
    append_unsealed(Step::Kind::header, encoded.header, script);
    for (const Bytes& packet : encoded.packets) append_unsealed(Step::Kind::packet, packet, script);
    const std::vector<Step> steps = read_script(script);
    ASSERT_EQ(steps.size(), 5);
    EXPECT_EQ(steps[0].bytes, encoded.header);
    for (size_t index = 0; index < 4; ++index)
      EXPECT_EQ(steps[index + 1].bytes, encoded.packets[index]);
  }
}

}  // namespace
}  // namespace tesela::fuzz
