// Seeds from the encoder and the stream generator.

#include <algorithm>

#include "base/status.h"
#include "bitstream/nal.h"
#include "fuzz/stream_script.h"
#include "fuzz/targets.h"
#include "generator/stream.h"
#include "support/coding.h"
#include "support/packed_clip.h"
#include "syntax/sei.h"

namespace tesela::fuzz {
namespace {

constexpr unsigned kGeneratorSeeds = 120;
constexpr size_t kLargestSeed = 6000;

constexpr std::array kLossyOptions{
    "crf=35:hash=1",
    "crf=30:preset=slow:ctu=16:scaling-list=default:tskip=1",
    "crf=40:wpp=1:ctu=16:keyint=3:field-info=1",
    "bitrate=20:vbv-maxrate=20:vbv-minrate=20:vbv-bufsize=20:tune=zerolatency",
};
constexpr std::array kTeselaOptions{
    "crf=24:strips=1:rect-transforms=1:bounded-vq=off:preset=slow",
    "crf=26:bounded-vq=shell:scaling-list=default",
    "crf=26:bounded-vq=trained:strips=1:strip-step=4:cbf-context=depth",
};
constexpr std::array kBoundedOptions{
    "lossless=1:preset=ultrafast:hash=1", "lossless=1:slices=2",  "lossless=1:keyint=1:clip=0",
    "lossless=1:preset=veryslow",         "max-error=9:slices=2", "max-error=40:preset=slow",
};

/// Goes through the formats as `number` rises.
Clip lossy_clip(unsigned number) {
  return {.width = 40,
          .height = 34,
          .chroma = static_cast<TeselaChroma>((number + 1) % 4),
          .depth = number % 3 == 2 ? 10 + 2 * static_cast<int>(number % 2) : 8,
          .pictures = 5,
          .seed = number,
          .has_captions = number % 5 == 0,
          .is_harsh = number % 7 == 3,
          .has_side_data = number % 6 == 4};
}

Clip bounded_clip(unsigned number) {
  Clip clip = lossy_clip(number);
  clip.width = 19;
  clip.height = number % 3 == 1 ? 33 : 9;
  clip.pictures = 3;
  if (number % 5 == 4) clip.depth = 16;
  clip.has_alpha = number % 8 == 2;
  return clip;
}

Bytes settings(unsigned number) { return {static_cast<uint8_t>(number * 37), 0}; }

/// Each set of options with several clips. Some sets do not suit some clips.
void add_encodes(TeselaCodec codec, std::span<const char* const> sets, Clip (*clip_of)(unsigned),
                 std::vector<Encoded>& streams) {
  for (const char* options : sets) {
    for (int turn = 0; turn < 5; ++turn) {
      const Clip clip = clip_of(streams.size());
      streams.push_back(encode_clip(codec, clip, concat("threads=1:", options)));
    }
  }
}

void add_packed_encodes(std::vector<Encoded>& streams) {
  for (const TeselaPixelLayout& layout : sample_layouts()) {
    for (const char* options : {"lossless=1:hash=1", "max-error=2:preset=ultrafast"}) {
      const auto number = static_cast<unsigned>(streams.size());
      const PackedClip clip{layout, 11, 5, 3, number, number % 6 == 0};
      streams.push_back(encode_packed(TESELA_CODEC_TESELA, clip, concat("threads=1:", options)));
    }
  }
  for (const int rows_per_hue : {1, 2}) {
    const PackedClip clip{sample_layout("bgr0"), 18, 10, 3, 0, false, rows_per_hue};
    streams.push_back(encode_packed(TESELA_CODEC_TESELA, clip, "threads=1:lossless=1"));
  }
}

std::vector<Encoded> encodes(TeselaCodec codec) {
  std::vector<Encoded> streams;
  add_encodes(codec, kLossyOptions, lossy_clip, streams);
  if (codec == TESELA_CODEC_TESELA) {
    add_encodes(codec, kTeselaOptions, lossy_clip, streams);
    add_encodes(codec, kBoundedOptions, bounded_clip, streams);
    add_packed_encodes(streams);
  } else {
    add_encodes(codec, std::array{"bitrate=20:vbv-maxrate=30:vbv-bufsize=30:hrd=1:aud=1"},
                lossy_clip, streams);
  }
  std::erase_if(streams, [](const Encoded& stream) { return !stream.is_opened; });
  return streams;
}

std::vector<generator::Sequence> generated_sequences() {
  std::vector<generator::Sequence> all;
  for (unsigned seed = 1; seed <= kGeneratorSeeds; ++seed) {
    std::vector<generator::Sequence> stream;
    require(generator::generate_stream(seed, stream).ok(), "the generator works");
    all.insert(all.end(), stream.begin(), stream.end());
  }
  return all;
}

Bytes hevc_seed(unsigned number, const std::vector<Bytes>& packets) {
  Bytes seed = settings(number);
  for (const Bytes& packet : packets) {
    if (seed.size() < kLargestSeed) append_plain(Step::Kind::packet, packet, seed);
  }
  return seed;
}

/// Each unit but the slices behind a length of two bytes; as hvcC if `is_header`.
Bytes with_lengths(const Bytes& annex_b, bool is_header) {
  std::vector<NalBytes> units;
  require(split_nal_units(annex_b, 0, units).ok(), "a seed's packet is sound");
  Bytes result;
  if (is_header) {
    std::erase_if(units,
                  [](NalBytes unit) { return is_slice(static_cast<NalType>(unit[0] >> 1)); });
    result.assign(21, 1);
    result.insert(result.end(), {0xFD, 1, 0, 0, static_cast<uint8_t>(units.size())});
  }
  for (const NalBytes unit : units) {
    result.insert(result.end(),
                  {static_cast<uint8_t>(unit.size() >> 8), static_cast<uint8_t>(unit.size())});
    result.insert(result.end(), unit.begin(), unit.end());
  }
  return result;
}

/// The messages that the encoder never writes: LCEVC, and AFGS1 with grain for 4:2:0.
Bytes foreign_messages() {
  // clang-format off
  constexpr std::pair<uint32_t, int> kSet[] = {
      {0, 1}, {24, 8}, {0, 3}, {1, 1}, {1234, 16}, {1, 1},     // Size, index and seed.
      {0, 4}, {40, 12}, {34, 12}, {0, 1}, {3, 2}, {0, 2},      // The video.
      {2, 4}, {7, 3}, {3, 2}, {0x1040, 16}, {0xC0FF, 16},      // Two points of luma.
      {1, 1}, {0, 2}, {1, 2},                                  // Chroma follows; a lag of 1.
      {0, 2}, {0x8C631, 20}, {0, 2}, {0x118C631, 25}, {0, 2}, {0x118C631, 25},
      {0, 4}, {3, 2}, {0, 1}};
  // clang-format on
  BitWriter bits;
  bits.write_bytes(Bytes{4, 5, 0xB4, 0x00, 0x50, 0, 1});
  bits.write_bytes(Bytes{4, 29, 0xB5, 0x58, 0x90, 0x01, 0x80});
  for (const auto& [value, count] : kSet) bits.write(value, count);
  bits.write_trailing_bits();
  SeiMessages messages;
  require(read_sei(bits.bytes(), NalType::prefix_sei, nullptr, messages).ok() &&
              !messages.metadata.av1_film_grain.empty(),
          "a seed's messages are sound");
  Bytes unit;
  append_nal_unit(unit, {NalType::prefix_sei}, bits.bytes());
  return unit;
}

/// As mkvmerge keeps the header of an MP4 track.
Bytes in_sample_entry(const Bytes& header) {
  const auto box = [](std::string_view type, size_t fields, const Bytes& content) {
    const size_t size = 8 + fields + content.size();
    Bytes bytes(size);
    bytes[2] = static_cast<uint8_t>(size >> 8);
    bytes[3] = static_cast<uint8_t>(size);
    std::ranges::copy(type, bytes.begin() + 4);
    std::ranges::copy_backward(content, bytes.end());
    return bytes;
  };
  return box("TSL1", 78, box("glbl", 0, header));
}

}  // namespace

std::vector<Bytes> hevc_seeds() {
  std::vector<Bytes> seeds;
  for (const Encoded& stream : encodes(TESELA_CODEC_HEVC)) {
    std::vector<Bytes> packets = stream.packets;
    if (seeds.size() % 8 == 0) packets.insert(packets.begin(), foreign_messages());
    seeds.push_back(hevc_seed(seeds.size(), packets));
    Bytes& framed = seeds.emplace_back(settings(seeds.size()));
    append_plain(Step::Kind::header, with_lengths(stream.header, true), framed);
    for (const Bytes& packet : stream.packets) {
      append_plain(Step::Kind::packet, with_lengths(packet, false), framed);
    }
  }
  for (const generator::Sequence& sequence : generated_sequences()) {
    seeds.push_back(hevc_seed(seeds.size(), sequence.access_units));
  }
  return seeds;
}

std::vector<Bytes> tesela_seeds() {
  std::vector<Bytes> seeds;
  for (const Encoded& stream : encodes(TESELA_CODEC_TESELA)) {
    // The plain form has the fuzzer try what happens when a CRC is wrong.
    for (const auto append : {append_unsealed, append_plain}) {
      Bytes& seed = seeds.emplace_back(settings(seeds.size()));
      if (seeds.size() % 3 == 0) append(Step::Kind::header, stream.header, seed);
      for (const Bytes& packet : stream.packets) append(Step::Kind::packet, packet, seed);
    }
  }
  return seeds;
}

std::vector<Bytes> extradata_seeds() {
  std::vector<Bytes> seeds;
  for (const Encoded& stream : encodes(TESELA_CODEC_HEVC)) {
    append_plain(Step::Kind::header, stream.header, seeds.emplace_back(settings(0)));
  }
  for (const generator::Sequence& sequence : generated_sequences()) {
    append_plain(Step::Kind::header, with_lengths(sequence.access_units[0], true),
                 seeds.emplace_back(settings(0)));
  }
  for (const Encoded& stream : encodes(TESELA_CODEC_TESELA)) {
    for (const auto append : {append_unsealed, append_plain}) {
      append(Step::Kind::header, stream.header, seeds.emplace_back(settings(1)));
    }
    append_plain(Step::Kind::header, in_sample_entry(stream.header),
                 seeds.emplace_back(settings(1)));
  }
  return seeds;
}

}  // namespace tesela::fuzz
