#include "syntax/scaling_list_file.h"

#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <numeric>
#include <thread>

namespace tesela {
namespace {

std::string counting(int count, const std::string& separator = ",") {
  std::string text;
  for (int i = 1; i <= count; ++i) text += concat(i, separator);
  return text;
}

ScalingList parse(const std::string& text, const Logger& log = {}) {
  ScalingList list;
  EXPECT_EQ(parse_scaling_list(text, "f", log, list).message(), "");
  return list;
}

std::string error_of(const std::string& text) {
  ScalingList list;
  return std::string(parse_scaling_list(text, "f", {}, list).message());
}

std::string widen(const std::string& text, int unit_size, bool big_endian) {
  const std::string zeros(unit_size - 1, '\0');
  std::string wide;
  for (const char letter : text) wide += big_endian ? zeros + letter : letter + zeros;
  return wide;
}

TEST(ScalingListFile, EveryFormGivesTheSameList) {
  ScalingList expected;
  std::iota(expected.matrices[0][4].values.begin(), expected.matrices[0][4].values.begin() + 16, 1);
  const std::string plain = "INTER4X4_CHROMAU =\n" + counting(16) + "\n";
  for (const std::string& text : {
           plain,
           "inter4x4_ChromaU " + counting(16, " "),
           "INTER4X4_CHROMAU=" + counting(16, ";\r\n"),
           "# 1 2 3\rINTER4X4_CHROMAU\r\r" + counting(16, "\t# 7\r"),
           "\"INTER4X4_CHROMAU =\",,\n\"" + counting(16, ".0\",\"") + "\"",
           "INTER4X4_CHROMAU\xC2\xA0=\xA0" + counting(16, "E+00 "),
           "2024 lists for 8x8_film\nVersion 2\n=====\n\n" + plain,
           "# caf\xE9 \x85 1\n" + plain + "\x1A",
           "\xEF\xBB\xBF" + plain,
           "\xFF\xFE" + widen(plain, 2, false),
           "\xFE\xFF" + widen(plain, 2, true),
           widen(plain, 2, false),
           widen(plain, 2, true),
           widen(plain, 4, false),
           widen(plain, 4, true),
       }) {
    EXPECT_TRUE(parse(text) == expected) << text;
  }
}

TEST(ScalingListFile, X264FileServesBothChromaPlanesAndTheLargerSizes) {
  const ScalingList list =
      parse("INTRA8X8_CHROMA " + counting(64) + "INTER8X8_LUMA " + counting(64));
  EXPECT_EQ(list.matrices[1][1].values[63], 64);
  EXPECT_EQ(list.matrices[1][2], list.matrices[1][1]);
  EXPECT_EQ(list.matrices[2][2].values, list.matrices[1][1].values);
  EXPECT_EQ(list.matrices[3][3].values, list.matrices[1][3].values);
  EXPECT_EQ(list.matrices[3][3].dc, 1);
  EXPECT_EQ(list.matrices[3][0], default_matrix(3, 0));
}

TEST(ScalingListFile, MissingMatricesAreDefaultAndLogged) {
  std::string notes;
  const ScalingList list = parse(
      "INTRA16X16_LUMA_DC 9 INTRA16X16_LUMA " + counting(64) + "INTER8X8_LUMA " + counting(64),
      Logger([&notes](LogLevel /*level*/, const std::string& note) { notes += note; }));
  EXPECT_EQ(list.matrices[2][0].dc, 9);
  EXPECT_EQ(list.matrices[2][3], default_matrix(2, 3));
  EXPECT_NE(notes.find("INTER16X16_LUMA"), std::string::npos);
  EXPECT_EQ(notes.find("INTRA16X16_LUMA"), std::string::npos);
}

TEST(ScalingListFile, FullMatricesAreSubsampled) {
  std::string text = "INTRA16X16_LUMA ";
  for (int i = 0; i < 256; ++i) text += concat(1 + i % 16 + 10 * (i / 16), " ");
  text += "INTRA32X32_LUMA 3 ";
  for (int i = 1; i < 1024; ++i) text += concat(10 + i % 32 / 4 + 8 * (i / 128), " ");
  const ScalingList list = parse(text);
  EXPECT_EQ(list.matrices[2][0].dc, 1);
  EXPECT_EQ(list.matrices[3][0].dc, 3);
  for (int i = 0; i < 64; ++i) {
    EXPECT_EQ(list.matrices[2][0].values[i], 1 + 2 * (i % 8) + 20 * (i / 8));
    EXPECT_EQ(list.matrices[3][0].values[i], 10 + i);
  }
}

TEST(ScalingListFile, ErrorsGiveFileLineAndCause) {
  const std::string good = "INTRA4X4_CHROMAV\r\n" + counting(16) + "\r\n";
  const std::pair<std::string, std::string> cases[] = {
      {"\nINTRA4X4_LUMA\n" + counting(15), "f:2: INTRA4X4_LUMA has 15 values, but needs 16"},
      {"INTRA16X16_LUMA 1\n" + good, "f:1: INTRA16X16_LUMA has 1 values, but needs 64 or 256"},
      {good + "17", "f:1: INTRA4X4_CHROMAV has 17 values"},
      {good + "INTRA4X4_LUMA\n0", "f:4: value '0' of INTRA4X4_LUMA is not a whole number"},
      {"INTRA4X4_LUMA 256", "f:1: value '256'"},
      {"INTRA4X4_LUMA -4", "f:1: value '-4'"},
      {"INTRA4X4_LUMA 1.5", "f:1: value '1.5'"},
      {"INTRA4X4_LUMA nan", "f:1: value 'nan'"},
      {good + good, "f:3: INTRA4X4_CHROMAV repeats INTRA4X4_CHROMAV of line 1"},
      {good + "INTRA4X4_CHROMA", "f:3: INTRA4X4_CHROMA repeats INTRA4X4_CHROMAV"},
      {good + "INTRA4X4_LUNA", "f:3: 'INTRA4X4_LUNA' is neither"},
      {"Title\nINTAR4X4_LUMA =\n" + counting(16) + "\n" + good, "f:2: 'INTAR4X4_LUMA' is neither"},
      {"INTRA8X8_LUMA_DC = 4\n" + good, "f:1: 'INTRA8X8_LUMA_DC' is neither"},
      {good + "INTRA32X32_CHROMAU", "f:3: 'INTRA32X32_CHROMAU' cannot be set"},
      {counting(16), "f:1: values stand before the first section name"},
      {"", "f: no scaling-list section"},
      {std::string(kMaxScalingListFileSize + 1, ' '), "f: a scaling-list file may have at most"},
  };
  for (const auto& [text, start] : cases) EXPECT_EQ(error_of(text).substr(0, start.size()), start);
}

TEST(ScalingListFile, LoadsFromDisk) {
  const std::string path = testing::TempDir() + "tesela_scaling_list_test.txt";
  std::ofstream(path) << "INTER32X32_LUMA_DC = 7";
  ScalingList list;
  EXPECT_TRUE(load_scaling_list(path, {}, list).ok());
  EXPECT_EQ(list.matrices[3][3].dc, 7);
  ASSERT_EQ(std::remove(path.c_str()), 0);
  EXPECT_EQ(load_scaling_list(path, {}, list).message(),
            "cannot read the scaling-list file " + path + ": No such file or directory");
  EXPECT_EQ(load_scaling_list(testing::TempDir(), {}, list).kind(), ErrorKind::invalid_argument);
}

TEST(ScalingListFile, EndlessAndSilentFilesAreRefused) {
  ScalingList list;
  EXPECT_EQ(load_scaling_list("/dev/zero", {}, list).kind(), ErrorKind::unsupported);
  const std::string path = concat(testing::TempDir(), "tesela_pipe_", getpid());
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  EXPECT_EQ(load_scaling_list(path, {}, list).kind(), ErrorKind::invalid_data);
  EXPECT_EQ(std::remove(path.c_str()), 0);
}

TEST(ScalingListFile, WaitsForASlowPipe) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  const std::jthread writer([end = ends[1]] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    const std::string text = "INTER32X32_LUMA_DC = 7";
    EXPECT_EQ(write(end, text.data(), text.size()), std::ssize(text));
    close(end);
  });
  ScalingList list;
  EXPECT_EQ(load_scaling_list(concat("/dev/fd/", ends[0]), {}, list).message(), "");
  EXPECT_EQ(list.matrices[3][3].dc, 7);
  close(ends[0]);
}

}  // namespace
}  // namespace tesela
