// The decoder shows what the encoder reconstructed, whatever the tools and the machine.

#include <gtest/gtest.h>

#include <fstream>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "api/round_trip.h"
#include "base/status.h"

namespace tesela {
namespace {

/// Alternatives, each a list of options.
using Switch = std::vector<std::string>;

/// The format's tools. Every combination is tried.
std::vector<Switch> tool_switches() {
  return {
      {"cbf-context=size", "cbf-context=depth"},
      {"strips=0", "strips=1", "strips=1:strip-step=4"},
      {"rect-transforms=0", "rect-transforms=1"},
      {"bounded-vq=off", "bounded-vq=shell", "bounded-vq=trained", "bounded-vq=auto"},
  };
}

std::string list_file() {
  const std::string path = testing::TempDir() + "tesela_tool_switch_lists.txt";
  std::ofstream file(path);
  int slope = 0;
  for (const char* name :
       {"INTRA8X8_LUMA", "INTER8X8_LUMA", "INTER16X16_LUMA", "INTER32X32_LUMA"}) {
    file << name << " =\n";
    ++slope;
    for (int i = 0; i < 64; ++i) file << 12 + slope * (i % 8) + i / 8 + i * i % 3 << " ";
    file << "\n";
  }
  return path;
}

/// The other options. Each trial draws from these.
std::vector<Switch> other_switches() {
  const std::string lists = "scaling-list=" + list_file();
  return {
      {"preset=ultrafast", "preset=veryfast", "preset=medium", "preset=slow", "preset=veryslow"},
      {"", "tune=psnr", "tune=ssim", "tune=fastdecode", "tune=grain"},
      {"crf=12", "crf=24", "crf=33", "crf=45", "qp=2", "qp=30"},
      {"", "scaling-list=default", "scaling-list=auto", lists, lists + ":matrix-coding=median"},
      {"", "bframes=0", "bframes=2", "bframes=5:ref=4"},
      {"", "keyint=1", "keyint=6"},
      {"", "ctu=16", "ctu=32"},
      {"", "wpp"},
      {"", "hash"},
      {"", "no-deblock"},
      {"", "no-sao"},
      {"", "rect:amp", "no-rect"},
      {"", "tskip:no-signhide"},
  };
}

std::vector<std::string> combinations(const std::vector<Switch>& switches) {
  std::vector<std::string> all{""};
  for (const Switch& alternatives : switches) {
    std::vector<std::string> longer;
    for (const std::string& start : all) {
      for (const std::string& option : alternatives) longer.push_back(concat(start, option, ":"));
    }
    all = longer;
  }
  return all;
}

TEST(ToolSwitches, DecoderEqualsReconstruction) {
  constexpr size_t kLeastTrials = 48;
  const std::vector<std::string> tools = combinations(tool_switches());
  const std::vector<Switch> others = other_switches();
  const Switch threads{"1", "2", "5"};
  const Switch instruction_sets{"scalar", "sse4", "avx2", "avx512"};
  for (unsigned trial = 0; trial < std::max(kLeastTrials, 2 * tools.size()); ++trial) {
    std::mt19937 random(trial);
    const auto below = [&](size_t limit) { return static_cast<int>(random() % limit); };
    const auto pick = [&](const Switch& from) { return from[below(from.size())]; };
    const Clip clip{.width = 1 + below(trial % 8 == 0 ? 8 : 150),
                    .height = 1 + below(trial % 8 == 4 ? 8 : 100),
                    .chroma = static_cast<TeselaChroma>(below(4)),
                    .depth = 8 + 2 * below(3),
                    .pictures = 1 + below(12),
                    .seed = trial};
    std::string options = tools[trial % tools.size()];
    for (const Switch& alternatives : others) options += pick(alternatives) + ":";
    SCOPED_TRACE(concat("trial ", trial, ", ", clip.width, "x", clip.height, ", ", options));

    const Encoded encoded = encode(clip, options + "threads=1");
    const std::string machine = "threads=" + pick(threads);
    EXPECT_TRUE(encode(clip, concat(options, machine, ":asm=", pick(instruction_sets))).packets ==
                encoded.packets);
    const Decoded decoded =
        decode(encoded.packets, {{"threads", pick(threads)}, {"asm", pick(instruction_sets)}});
    EXPECT_EQ(decoded.messages, "");
    EXPECT_TRUE(decoded.pictures == encoded.reconstructions);
    std::vector<int64_t> times(clip.pictures);
    std::iota(times.begin(), times.end(), 0);
    EXPECT_EQ(decoded.times, times);
  }
}

}  // namespace
}  // namespace tesela
