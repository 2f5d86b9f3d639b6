// Whichever allocation or thread is refused, the C API gives an error code or the right result, and
// frees all that it took. The code that drives it here allocates nothing.

#include <gtest/gtest.h>
#include <zlib.h>

#include <algorithm>
#include <deque>
#include <functional>

#include "base/status.h"
#include "failures/injection.h"
#include "support/coding.h"

namespace tesela {
namespace {

struct Job {
  const char* name;
  TeselaCodec codec;
  const char* options;
  const char* slow_tools = "";  ///< Only in the stream for the decoder, which is made once.
};

struct Outcome {
  bool operator==(const Outcome&) const = default;

  TeselaStatus status = TESELA_OK;
  uLong crc = 0;  ///< Of the output.
};

constexpr Clip kClip{.width = 40, .height = 34, .pictures = 3, .has_captions = true};

uLong add_samples(uLong crc, const TeselaPicture& picture) {
  for (int plane = 0; plane < 3; ++plane) {
    const int shift = plane > 0 ? 1 : 0;
    const auto* samples = static_cast<const Bytef*>(picture.planes[plane]);
    for (int y = 0; y < kClip.height >> shift; ++y) {
      crc = crc32_z(crc, samples + y * picture.strides[plane], kClip.width >> shift);
    }
  }
  return crc;
}

Outcome encode(const Job& job, const char* threads, const std::deque<ClipPicture>& pictures) {
  const OwnedEncoder owner(tesela_encoder_create(job.codec, nullptr, nullptr));
  TeselaEncoder* encoder = owner.get();
  if (encoder == nullptr) return {TESELA_ERROR_OUT_OF_RESOURCES};
  Outcome outcome;
  const auto succeeds = [&outcome](TeselaStatus status) { return (outcome.status = status) >= 0; };
  if (!succeeds(tesela_encoder_set_list(encoder, job.options)) ||
      !succeeds(tesela_encoder_set(encoder, "threads", threads)) ||
      !succeeds(tesela_encoder_open(encoder, pictures[0].video))) {
    return outcome;
  }
  // After an error this goes on, as a careless program would.
  bool failed = false;
  for (size_t index = 0; index <= pictures.size(); ++index) {
    const TeselaPicture* picture = index < pictures.size() ? &pictures[index] : nullptr;
    failed |= !succeeds(tesela_encoder_send(encoder, picture));
    const TeselaPacket* packet = nullptr;
    while (succeeds(tesela_encoder_receive(encoder, &packet)) && packet != nullptr) {
      outcome.crc = crc32_z(outcome.crc, packet->data, packet->size);
    }
    failed |= outcome.status < 0;
  }
  if (!failed) succeeds(tesela_encoder_log_summary(encoder));
  return outcome;
}

Outcome decode(const Job& job, const char* threads, const Encoded& stream) {
  const OwnedDecoder owner(tesela_decoder_create(job.codec, nullptr, nullptr));
  TeselaDecoder* decoder = owner.get();
  if (decoder == nullptr) return {TESELA_ERROR_OUT_OF_RESOURCES};
  Outcome outcome;
  const auto succeeds = [&outcome](TeselaStatus status) { return (outcome.status = status) >= 0; };
  if (!succeeds(tesela_decoder_set(decoder, "threads", threads)) ||
      !succeeds(tesela_decoder_set(decoder, "export-blocks", "1")) ||
      !succeeds(tesela_decoder_open(decoder))) {
    return outcome;
  }
  succeeds(tesela_decoder_set_header(decoder, stream.header.data(), stream.header.size()));
  for (size_t index = 0; index <= stream.packets.size(); ++index) {
    TeselaPacket packet{};
    packet.struct_size = sizeof(packet);
    if (index < stream.packets.size()) {
      packet.data = stream.packets[index].data();
      packet.size = stream.packets[index].size();
    }
    succeeds(tesela_decoder_send(decoder, packet.data ? &packet : nullptr));
    const TeselaPicture* picture = nullptr;
    while (succeeds(tesela_decoder_receive(decoder, &picture)) && picture != nullptr) {
      outcome.crc = add_samples(outcome.crc, *picture);
      tesela_picture_release(picture);
    }
  }
  succeeds(tesela_decoder_flush(decoder));
  return outcome;
}

constexpr int kAlone = 1;
constexpr int kForGood = INT32_MAX;

/// Refuses `count` requests, from each one on in turn.
void refuse_each(Injector& injector, int count, const std::function<Outcome()>& work) {
  const Outcome expected = work();
  ASSERT_GE(expected.status, 0);
  injector.refuse(0, 0);
  work();
  const int64_t requests = injector.stop();
  int errors = 0;
  for (int64_t first = 0; first < requests; ++first) {
    const int64_t live_before = live_allocations;
    injector.refuse(first, count);
    const Outcome outcome = work();
    injector.stop();
    ASSERT_EQ(live_allocations, live_before) << "request " << first;
    ASSERT_TRUE(outcome == expected || outcome.status == TESELA_ERROR_OUT_OF_RESOURCES)
        << "request " << first << " gave status " << outcome.status;
    errors += outcome.status < 0;
  }
  EXPECT_GT(errors, requests / 2);
}

/// `work` takes a number of threads.
void expect_survival(const std::function<Outcome(const char*)>& work) {
  refuse_each(allocations, kForGood, [&] { return work("1"); });
  refuse_each(allocations, kAlone, [&] { return work("3"); });
  refuse_each(thread_starts, kAlone, [&] { return work("4"); });
}

class Resources : public testing::TestWithParam<Job> {};

TEST_P(Resources, TheEncoderSurvivesARefusal) {
  std::deque<ClipPicture> pictures;
  for (int time = 0; time < kClip.pictures; ++time) pictures.emplace_back(kClip, time);
  expect_survival([&](const char* threads) { return encode(GetParam(), threads, pictures); });
}

TEST_P(Resources, TheDecoderSurvivesARefusal) {
  const Encoded stream =
      encode_clip(GetParam().codec, kClip, concat(GetParam().options, GetParam().slow_tools));
  expect_survival([&](const char* threads) { return decode(GetParam(), threads, stream); });
}

INSTANTIATE_TEST_SUITE_P(
    Modes, Resources,
    testing::Values(Job{"hevc", TESELA_CODEC_HEVC,
                        "preset=ultrafast:ctu=16:bitrate=50:vbv-maxrate=60:vbv-bufsize=60:pass=1"},
                    Job{"tesela", TESELA_CODEC_TESELA, "preset=veryfast:crf=30:strips=1:hash=1",
                        ":bounded-vq=trained:scaling-list=auto"},
                    Job{"lossless", TESELA_CODEC_TESELA, "preset=veryfast:lossless=1:slices=2"}),
    [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace tesela
