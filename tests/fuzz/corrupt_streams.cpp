// Damages the start of real files in seeded ways, and decodes each result with 1 and 4 threads.
// It aborts if the pictures differ, if a Tesela file's damage goes unreported, or after a hang.

extern "C" {
#include <libavformat/avformat.h>
}
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <random>

#include "base/status.h"
#include "fuzz/targets.h"
#include "support/coding.h"

namespace tesela::fuzz {
namespace {

constexpr size_t kMostPackets = 24;
/// Fewer packets are taken of large pictures, so that each case costs about the same.
constexpr size_t kDecodedBytes = 6 << 20;
constexpr unsigned kHangSeconds = 600;

struct Recording {
  Decoded decode(const char* threads) const {
    return decode_packets(codec, packets, {{"threads", threads}}, header);
  }

  TeselaCodec codec = TESELA_CODEC_HEVC;
  Bytes header;
  std::vector<Bytes> packets;
};

Recording read_start(const char* path) {
  AVFormatContext* file = nullptr;
  require(avformat_open_input(&file, concat("file:", path).c_str(), nullptr, nullptr) >= 0,
          "the file opens", path);
  Recording recording;
  AVPacket* packet = av_packet_alloc();
  for (int video = -1; recording.packets.size() < kMostPackets && av_read_frame(file, packet) >= 0;
       av_packet_unref(packet)) {
    const AVCodecParameters& stream = *file->streams[packet->stream_index]->codecpar;
    if (video < 0 && stream.codec_type == AVMEDIA_TYPE_VIDEO) {
      video = packet->stream_index;
      if (stream.codec_id != AV_CODEC_ID_HEVC) recording.codec = TESELA_CODEC_TESELA;
      recording.header.assign(stream.extradata, stream.extradata + stream.extradata_size);
    }
    if (packet->stream_index != video) continue;
    recording.packets.emplace_back(packet->data, packet->data + packet->size);
  }
  av_packet_free(&packet);
  avformat_close_input(&file);
  require(!recording.packets.empty(), "the file has video", path);

  const Decoded first =
      decode_packets(recording.codec, {recording.packets[0]}, {}, recording.header);
  const size_t affordable = first.pictures.empty() ? 0 : kDecodedBytes / first.pictures[0].size();
  recording.packets.resize(std::min(recording.packets.size(), std::max<size_t>(affordable, 2)));
  return recording;
}

void harm(Recording& recording, std::mt19937& random) {
  const auto below = [&random](size_t bound) { return random() % bound; };
  std::vector<Bytes>& packets = recording.packets;
  const bool hits_header = !recording.header.empty() && below(12) == 0;
  // The first packet has the parameter sets.
  Bytes& bytes =
      hits_header ? recording.header : packets[below(4) == 0 ? 0 : below(packets.size())];
  if (bytes.empty()) return;
  const size_t place = below(below(2) == 0 ? bytes.size() : std::min<size_t>(bytes.size(), 120));
  const std::span run(&bytes[place], std::min(bytes.size() - place, 1 + below(512)));
  switch (below(8)) {
    case 0:
      return bytes.resize(place);
    case 1:
      return bytes.clear();
    case 2:
      std::ranges::fill(run, below(2) == 0 ? 0 : 255);
      return;
    case 3:
      std::ranges::generate(run, std::ref(random));
      return;
    case 4:
      bytes = Bytes(packets[below(packets.size())]);
      return;
    default:
      bytes[place] ^= 1 << below(8);
  }
}

/// Whether the decoder noticed.
bool try_case(const Recording& sound, const Decoded& expected, unsigned seed) {
  std::mt19937 random(seed);
  Recording harmed = sound;
  for (unsigned hits = 1 + random() % 3; hits > 0; --hits) harm(harmed, random);
  alarm(kHangSeconds);
  const Decoded alone = harmed.decode("1");
  const Decoded threaded = harmed.decode("4");
  const std::string report = concat("seed ", seed, "\n", alone.messages);
  require(!alone.mentions("internal error"), "the decoder stays whole", report);
  require(alone.pictures == threaded.pictures || threaded.mentions("out of memory"),
          "threads change no picture", report);
  if (sound.codec == TESELA_CODEC_TESELA && alone.messages.empty()) {
    // Nothing can tell that a stream's last packets are missing.
    require(std::ranges::all_of(alone.pictures,
                                [&](const Bytes& picture) {
                                  return std::ranges::count(expected.pictures, picture) > 0;
                                }),
            "no wrong picture goes unreported", report);
  }
  return !alone.messages.empty();
}

}  // namespace
}  // namespace tesela::fuzz

int main(int count, char** arguments) {
  const long cases = count > 2 ? std::strtol(arguments[1], nullptr, 10) : 0;
  if (cases <= 0) {
    std::cerr << "usage: corrupt_streams CASES FILE...\n";
    return 2;
  }
  av_log_set_level(AV_LOG_QUIET);
  const int files = count - 2;
  int noticed = 0;
  for (int file = 0; file < files; ++file) {
    std::cout << arguments[2 + file] << '\n' << std::flush;
    const tesela::fuzz::Recording sound = tesela::fuzz::read_start(arguments[2 + file]);
    const tesela::Decoded expected = sound.decode("1");
    for (long seed = file; seed < cases; seed += files) {
      noticed += tesela::fuzz::try_case(sound, expected, seed);
    }
  }
  std::cout << cases << " cases survived; damage was reported in " << noticed << "\n";
}
