#include "encoder/rate/pass_log.h"

#include <gtest/gtest.h>

#include <random>

#include "encoder/synthetic_video.h"

namespace tesela {
namespace {

class PassLogTest : public testing::Test {
 protected:
  PassLogTest() {
    settings.format = {32, 32};
    settings.preset = Preset::ultrafast;
    settings.bit_rate = 50;
    settings.pass = 2;
    EXPECT_TRUE(make_config(settings, {}, config).ok());
    settings.pass_log = pass_log_header(config);
  }

  Status read(const std::string& text) {
    std::vector<PassEntry> entries;
    return read_pass_log(text, config, entries);
  }

  EncoderSettings settings;
  Config config;
};

TEST_F(PassLogTest, RefusesNumbersThatNoEncodeWrites) {
  EXPECT_TRUE(read(settings.pass_log + "0 128 800 80 30000 200;\n").ok());
  for (const char* line :
       {"0 128 nan 80 30000 200;", "0 128 1e9 80 30000 200;", "0 128 -8 80 30000 200;",
        "0 128 0 80 30000 200;", "0 128 9223372036854775807 80 30000 200;",
        "0 128 800 9223372036854775807 30000 200;", "0 128 99999999999999999999 80 30000 200;",
        "0 128 800 80 90001 200;", "0 128 800 80 30000 501;", "0 128 800 80 30000 200"}) {
    EXPECT_EQ(read(settings.pass_log + line).message(), "line 2 of the pass log is damaged")
        << line;
  }
}

TEST_F(PassLogTest, QuotesOnlyAHeaderThatIsShortAndPrintable) {
  for (const std::string& rest : {std::string(10000, 'x'), std::string("size=\x1b[2J")}) {
    const Status status = read("tesela-pass-1 " + rest);
    EXPECT_EQ(status.kind(), ErrorKind::invalid_data);
    EXPECT_EQ(status.message().find(rest), std::string::npos);
  }
}

TEST_F(PassLogTest, HasASizeLimit) {
  EXPECT_TRUE(check_pass_log_size(kMaxPassLogBytes).ok());
  EXPECT_NE(check_pass_log_size(kMaxPassLogBytes + 1).message().find("512 MiB"), std::string::npos);
}

TEST_F(PassLogTest, TheSecondPassCodesAllPicturesWhateverTheLogClaims) {
  constexpr int kPictures = 12;
  // The fingerprint looks at every eighth column.
  const Scene scene = [](int plane, int x, int y, int time) {
    return x % 8 == 0 ? 128 : moving_scene(plane, x, y, time);
  };
  std::mt19937 random(1);
  const auto either = [&](int64_t low, int64_t high) { return random() % 2 == 0 ? low : high; };
  for (int trial = 0; trial < 16; ++trial) {
    EncoderSettings second = settings;
    second.pass = 2 + trial % 2;
    if (trial % 4 >= 2) second.max_rate = second.buffer_size = 100;
    for (int number = 0; number < kPictures; ++number) {
      second.pass_log += concat(number, " 128 ", either(1, int64_t{1} << 40));
      second.pass_log += concat(" ", either(0, int64_t{1} << 40));
      second.pass_log += concat(" ", either(0, 90000));
      second.pass_log += concat(" ", either(0, 500), ";\n");
    }
    EXPECT_EQ(encode_scene(second, scene, kPictures).size(), kPictures);
  }
}

TEST_F(PassLogTest, AnotherVideoEndsTheEncodeForGood) {
  settings.tune = Tune::zerolatency;
  ASSERT_TRUE(make_config(settings, {}, config).ok());
  settings.pass_log = pass_log_header(config) + "0 128 800 80 30000 200;\n";
  std::unique_ptr<Encoder> encoder;
  ASSERT_TRUE(Encoder::open(settings, {}, encoder).ok());
  const std::array<uint8_t, 32> black{};
  InputPicture input;
  input.planes.fill({black.data(), 0});
  const Status first = encoder->send(&input);
  ASSERT_NE(first.message().find("does not match"), std::string::npos);
  EXPECT_EQ(encoder->send(&input).message(), first.message());
  EXPECT_EQ(encoder->send(nullptr).message(), first.message());
  const Packet* packet = nullptr;
  EXPECT_EQ(encoder->receive(packet).message(), first.message());
}

}  // namespace
}  // namespace tesela
