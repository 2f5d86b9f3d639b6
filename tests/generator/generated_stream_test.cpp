// Decodes generated streams. TESELA_SEEDS=FIRST-LAST picks other seeds than the usual ones, and
// TESELA_KEEP_STREAMS=FOLDER saves the streams there.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "generator/decoders.h"

namespace tesela::generator {
namespace {

testing::AssertionResult are_equal(const Pictures& actual, const Pictures& expected) {
  if (actual.size() != expected.size()) {
    return testing::AssertionFailure() << actual.size() << " pictures, not " << expected.size();
  }
  for (size_t index = 0; index < actual.size(); ++index) {
    for (int plane = 0; plane < 3; ++plane) {
      const std::vector<uint16_t>& ours = actual[index].planes[plane];
      const std::vector<uint16_t>& theirs = expected[index].planes[plane];
      const int width = expected[index].widths[plane];
      if (actual[index].widths[plane] != width || ours.size() != theirs.size()) {
        return testing::AssertionFailure() << "picture " << index << " has another size";
      }
      if (ours == theirs) continue;
      const auto at = std::ranges::mismatch(ours, theirs).in1 - ours.begin();
      return testing::AssertionFailure()
             << "picture " << index << ", plane " << plane << " has " << ours[at] << " at ("
             << at % width << ", " << at / width << "), not " << theirs[at];
    }
  }
  return testing::AssertionSuccess();
}

void save(const std::vector<Sequence>& stream, const std::filesystem::path& path) {
  std::ofstream file(path, std::ios::binary);
  for (const Sequence& sequence : stream) {
    for (const AccessUnit& unit : sequence.access_units) {
      file.write(reinterpret_cast<const char*>(unit.data()), std::ssize(unit));
    }
  }
  EXPECT_TRUE(file.flush()) << "cannot write " << path;
}

/// An oracle gets its sequence alone, so it also gives the pictures that the next one discards.
void check_against_oracle(const Sequence& sequence, const Pictures& decoded) {
  ASSERT_EQ(std::ssize(decoded), sequence.shown - sequence.discarded);
  if (sequence.oracle == Oracle::none) return;
#ifdef __has_feature
#if __has_feature(thread_sanitizer)
  // libde265 needs zeroed memory, which this sanitiser's allocator cannot give.
  if (sequence.oracle == Oracle::libde265) return;
#endif
#endif
  const bool asks_ffmpeg = sequence.oracle == Oracle::ffmpeg;
  SCOPED_TRACE(asks_ffmpeg ? "against FFmpeg" : "against libde265");
  Pictures expected = asks_ffmpeg ? decode_with_ffmpeg(sequence) : decode_with_libde265(sequence);
  ASSERT_EQ(std::ssize(expected), sequence.shown);
  expected.resize(decoded.size());
  if (decoded != expected) {
    // Both are also wrong, rarely and never alike, on constrained intra prediction. If the other
    // cannot decode the sequence, this fails a seed in a few thousand.
    const Pictures second_opinion =
        asks_ffmpeg ? decode_with_libde265(sequence) : decode_with_ffmpeg(sequence);
    for (size_t index = 0; index < std::min(decoded.size(), second_opinion.size()); ++index) {
      if (second_opinion[index] == decoded[index]) expected[index] = second_opinion[index];
    }
  }
  EXPECT_TRUE(are_equal(decoded, expected));
}

void check_seed(unsigned seed) {
  SCOPED_TRACE(concat("seed ", seed));
  std::vector<Sequence> stream;
  Status status = generate_stream(seed, stream);
  ASSERT_TRUE(status.ok()) << status.message();
  if (const char* folder = std::getenv("TESELA_KEEP_STREAMS")) {
    save(stream, std::filesystem::path(folder) / concat(seed, ".hevc"));
  }

  std::vector<Pictures> scalar;
  status = decode_with_tesela(stream, 1, InstructionSet::scalar, scalar);
  ASSERT_TRUE(status.ok()) << status.message();
  for (size_t index = 0; index < stream.size(); ++index) {
    SCOPED_TRACE(concat("sequence ", index));
    check_against_oracle(stream[index], scalar[index]);
  }

  unsigned turn = seed;
  for (const InstructionSet set : supported_instruction_sets()) {
    const int threads = 1 << (turn++ % 4);
    SCOPED_TRACE(concat(name_of(set), " with ", threads, " threads"));
    std::vector<Pictures> decoded;
    status = decode_with_tesela(stream, threads, set, decoded);
    ASSERT_TRUE(status.ok()) << status.message();
    for (size_t index = 0; index < stream.size(); ++index) {
      EXPECT_TRUE(are_equal(decoded[index], scalar[index])) << "sequence " << index;
    }
  }
}

TEST(GeneratedStreams, DecodeAsInOtherDecoders) {
  unsigned first = 1;
  unsigned last = 400;
  if (const char* seeds = std::getenv("TESELA_SEEDS")) {
    char dash = 0;
    std::istringstream text(seeds);
    ASSERT_TRUE(text >> first >> dash >> last && dash == '-' && first <= last)
        << "TESELA_SEEDS must be FIRST-LAST";
  }
  for (uint64_t seed = first; seed <= last; ++seed) check_seed(seed);
}

}  // namespace
}  // namespace tesela::generator
