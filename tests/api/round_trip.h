#pragma once

#include <gtest/gtest.h>

#include <numeric>
#include <string>
#include <vector>

#include "support/coding.h"

// Takes synthetic video through the Tesela format.

namespace tesela {

/// Picture n has the time n. Checks that packet n has it too, as pts and dts.
inline Encoded encode(const Clip& clip, const std::string& options) {
  Encoded result = encode_clip(TESELA_CODEC_TESELA, clip, options);
  EXPECT_EQ(result.error, "");
  std::vector<int64_t> times(clip.pictures);
  std::iota(times.begin(), times.end(), 0);
  EXPECT_EQ(result.pts, times);
  EXPECT_EQ(result.dts, times);
  return result;
}

inline Decoded decode(const std::vector<Bytes>& packets, const DecoderOptions& options = {},
                      const Bytes& header = {}) {
  return decode_packets(TESELA_CODEC_TESELA, packets, options, header);
}

}  // namespace tesela
