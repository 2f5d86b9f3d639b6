#include "decoder/received_sets.h"

#include <gtest/gtest.h>

#include "bitstream/bit_writer.h"

namespace tesela {
namespace {

TEST(ReceivedSets, TakeTheFrameRateFromTheVpsIfTheSpsHasNone) {
  Sps sps;
  sps.format = {64, 64};
  Vps vps(sps);
  vps.timing = {1001, 30000, {}};
  BitWriter vps_bits;
  BitWriter sps_bits;
  ASSERT_TRUE(write_vps(vps, vps_bits).ok());
  ASSERT_TRUE(write_sps(sps, sps_bits).ok());

  ReceivedSets sets;
  sets.add_vps(vps_bits.bytes());
  ASSERT_TRUE(sets.add_sps(sps_bits.bytes(), Codec::hevc).ok());
  EXPECT_EQ(describe_stream(*sets.latest_sps()).frame_rate, (Rational{30000, 1001}));
}

}  // namespace
}  // namespace tesela
