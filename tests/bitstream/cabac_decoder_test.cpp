#include "bitstream/cabac_decoder.h"

#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "bitstream/bit_reader.h"

namespace tesela {
namespace {

/// H.265 9.3.4.3 word for word, a bit at a time.
class SerialDecoder {
 public:
  explicit SerialDecoder(std::span<const uint8_t> data) : bits_(data), offset_(bits_.read(9)) {}

  unsigned decode(int& state, unsigned& mps) {
    const unsigned lps_range = kLpsRange[state][(range_ >> 6) & 3];
    range_ -= lps_range;
    unsigned bin = mps;
    if (offset_ >= range_) {
      bin = 1 - mps;
      offset_ -= range_;
      range_ = lps_range;
      if (state == 0) mps = 1 - mps;
      state = kStateAfterLps[state];
    } else {
      state = std::min(state + 1, 62);
    }
    renormalise();
    return bin;
  }

  unsigned bypass(int count) {
    unsigned bins = 0;
    for (int i = 0; i < count; ++i) {
      offset_ = offset_ << 1 | bits_.read(1);
      bins = bins << 1 | (offset_ >= range_);
      if (offset_ >= range_) offset_ -= range_;
    }
    return bins;
  }

  bool terminate() {
    range_ -= 2;
    if (offset_ >= range_) return true;
    renormalise();
    return false;
  }

  const BitReader& bits() const { return bits_; }

 private:
  void renormalise() {
    for (; range_ < 256; range_ <<= 1) offset_ = offset_ << 1 | bits_.read(1);
  }

  BitReader bits_;
  unsigned range_ = 510;
  unsigned offset_;
};

TEST(CabacDecoder, EqualsTheStandardsDecoderUpToAndPastTheEnd) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    const size_t size = 2 + random() % 200;
    std::vector<uint8_t> buffer(size + CabacDecoder::kPadding);
    for (size_t i = 0; i < size; ++i) buffer[i] = static_cast<uint8_t>(random());
    buffer[0] %= 255;
    const std::span<const uint8_t> data(buffer.data(), size);
    SerialDecoder expected(data);
    CabacDecoder cabac;
    ASSERT_TRUE(cabac.start(data));

    for (int step = 0; step < 400; ++step) {
      int state = static_cast<int>(random() % 63);
      unsigned mps = random() % 2;
      auto context = static_cast<Context>(2 * state + mps);
      ASSERT_EQ(cabac.decode(context), expected.decode(state, mps));
      ASSERT_EQ(context, 2 * state + mps);

      const int count = static_cast<int>(random() % (CabacDecoder::kMaxBypassRun + 1));
      const unsigned action = random() % 8;
      if (action == 0) {
        ASSERT_EQ(cabac.decode_bypass(), expected.bypass(1));
      } else if (action == 1) {
        ASSERT_EQ(cabac.decode_bypass(count), expected.bypass(count));
      } else if (action == 2) {
        int ones = 0;
        while (ones < count && expected.bypass(1) != 0) ++ones;
        ASSERT_EQ(cabac.decode_bypass_unary(count), ones);
      } else if (action == 3) {
        const bool ends = expected.terminate();
        ASSERT_EQ(cabac.decode_terminate(), ends);
        if (ends) break;
      }
      ASSERT_EQ(cabac.overrun(), expected.bits().overrun());
      ASSERT_EQ(cabac.remaining().size(), expected.bits().remaining_bytes().size());
    }
  }
}

TEST(CabacDecoder, RefusesAnOffsetOf510) {
  const std::vector<uint8_t> buffer(2 + CabacDecoder::kPadding, 0xff);
  EXPECT_FALSE(CabacDecoder().start({buffer.data(), 2}));
}

}  // namespace
}  // namespace tesela
