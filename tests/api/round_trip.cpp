#include "api/round_trip.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "base/picture.h"

namespace tesela {
namespace {

PictureFormat format_of(int width, int height, TeselaChroma chroma, int depth) {
  return {width, height, static_cast<ChromaFormat>(chroma), depth, depth};
}

int texture(int x, int y, unsigned seed) {
  const unsigned cell = ((x + 500) / 5 * 7919U + (y + 500) / 3 * 104729U + seed) * 2654435761U;
  return static_cast<int>(cell >> 25) + ((x + 2 * y) & 63);
}

int sample_at(const Clip& clip, int plane, int x, int y, int time) {
  const unsigned seed = 3 * clip.seed + plane;
  if (x + y / 3 < 10 + 2 * time) return texture(x - 2 * time, y, seed + 100);
  if (y > clip.height - 3 * time) return 60 + texture(x + time, y + 3 * time, seed + 200);
  return texture(x, y, seed) * std::max(40 - time, 10) / 40;
}

Bytes plane_of(const Clip& clip, const PictureFormat& format, int plane, int time) {
  Bytes bytes;
  for (int y = 0; y < format.plane_height(plane); ++y) {
    for (int x = 0; x < format.plane_width(plane); ++x) {
      const int sample =
          sample_at(clip, plane, x << format.shift_x(plane), y << format.shift_y(plane), time)
          << (clip.depth - 8);
      bytes.push_back(static_cast<uint8_t>(sample));
      if (clip.depth > 8) bytes.push_back(static_cast<uint8_t>(sample >> 8));
    }
  }
  return bytes;
}

Bytes samples_of(const TeselaPicture& picture) {
  const TeselaVideo& video = *picture.video;
  const PictureFormat format = format_of(video.width, video.height, video.chroma, video.luma_depth);
  Bytes samples;
  for (int plane = 0; plane < format.planes(); ++plane) {
    const int row_bytes = format.plane_width(plane) * format.bytes_per_sample();
    for (int y = 0; y < format.plane_height(plane); ++y) {
      const auto* row =
          static_cast<const uint8_t*>(picture.planes[plane]) + y * picture.strides[plane];
      samples.insert(samples.end(), row, row + row_bytes);
    }
  }
  return samples;
}

void encode_picture(TeselaEncoder* encoder, const TeselaPicture* picture, Encoded& result) {
  ASSERT_EQ(tesela_encoder_send(encoder, picture), TESELA_OK) << tesela_encoder_error(encoder);
  const TeselaPacket* packet = nullptr;
  while (tesela_encoder_receive(encoder, &packet) == TESELA_OK) {
    EXPECT_EQ(packet->pts, std::ssize(result.packets));
    EXPECT_EQ(packet->dts, packet->pts);
    result.packets.emplace_back(packet->data, packet->data + packet->size);
    result.flags.push_back(packet->flags);
    result.reconstructions.push_back(samples_of(*packet->reconstruction));
  }
}

void collect(void* opaque, TeselaLogLevel /*level*/, const char* message) {
  static_cast<Decoded*>(opaque)->messages += std::string(message) + "\n";
}

void note(TeselaDecoder* decoder, TeselaStatus status, Decoded& result) {
  if (status >= 0) return;
  if (result.first_error == TESELA_OK) result.first_error = status;
  collect(&result, TESELA_LOG_ERROR, tesela_decoder_error(decoder));
}

void decode_packet(TeselaDecoder* decoder, const TeselaPacket* packet, Decoded& result) {
  note(decoder, tesela_decoder_send(decoder, packet), result);
  for (TeselaStatus status = TESELA_OK; status == TESELA_OK;) {
    const TeselaPicture* picture = nullptr;
    status = tesela_decoder_receive(decoder, &picture);
    note(decoder, status, result);
    if (picture == nullptr) continue;
    result.pictures.push_back(samples_of(*picture));
    result.times.push_back(picture->pts);
    result.is_corrupt.push_back((picture->flags & TESELA_FLAG_CORRUPT) != 0);
    for (const TeselaSideData& entry : std::span(picture->side_data, picture->side_data_count)) {
      if (entry.type != TESELA_SIDE_DATA_A53_CAPTIONS) continue;
      std::copy_n(static_cast<const uint8_t*>(entry.data), entry.size,
                  std::back_inserter(result.captions));
    }
    tesela_picture_release(picture);
  }
}

}  // namespace

Encoded encode(const Clip& clip, const std::string& options) {
  const std::unique_ptr<TeselaEncoder, decltype(&tesela_encoder_destroy)> owner(
      tesela_encoder_create(TESELA_CODEC_TESELA, nullptr, nullptr), tesela_encoder_destroy);
  TeselaEncoder* encoder = owner.get();
  TeselaVideo video{};
  video.struct_size = sizeof(video);
  video.width = clip.width;
  video.height = clip.height;
  video.chroma = clip.chroma;
  video.luma_depth = video.chroma_depth = clip.depth;
  Encoded result;
  if (tesela_encoder_set_list(encoder, ("recon:" + options).c_str()) != TESELA_OK ||
      tesela_encoder_open(encoder, &video) != TESELA_OK) {
    ADD_FAILURE() << tesela_encoder_error(encoder);
    return result;
  }
  size_t size = 0;
  const uint8_t* header = tesela_encoder_header(encoder, &size);
  result.header.assign(header, header + size);

  const PictureFormat format = format_of(clip.width, clip.height, clip.chroma, clip.depth);
  for (int time = 0; time < clip.pictures; ++time) {
    TeselaPicture picture{};
    picture.struct_size = sizeof(picture);
    picture.pts = time;
    const Bytes triplet{0xFC, 0, static_cast<uint8_t>(time)};
    const TeselaSideData captions{TESELA_SIDE_DATA_A53_CAPTIONS, triplet.data(), triplet.size()};
    picture.side_data = &captions;
    picture.side_data_count = clip.has_captions ? 1 : 0;
    std::array<Bytes, 3> planes;
    for (int plane = 0; plane < format.planes(); ++plane) {
      planes[plane] = plane_of(clip, format, plane, time);
      picture.planes[plane] = planes[plane].data();
      picture.strides[plane] = std::ssize(planes[plane]) / format.plane_height(plane);
    }
    encode_picture(encoder, &picture, result);
  }
  encode_picture(encoder, nullptr, result);
  EXPECT_EQ(std::ssize(result.packets), clip.pictures);
  return result;
}

Decoded decode(const std::vector<Bytes>& packets, const DecoderOptions& options,
               const Bytes& header) {
  Decoded result;
  TeselaDecoder* decoder = tesela_decoder_create(TESELA_CODEC_TESELA, collect, &result);
  note(decoder, tesela_decoder_set(decoder, "verify-hash", "1"), result);
  for (const auto& [name, value] : options) {
    note(decoder, tesela_decoder_set(decoder, name.c_str(), value.c_str()), result);
  }
  note(decoder, tesela_decoder_open(decoder), result);
  if (!header.empty()) {
    note(decoder, tesela_decoder_set_header(decoder, header.data(), header.size()), result);
  }
  TeselaPacket packet{};
  packet.struct_size = sizeof(packet);
  for (const Bytes& bytes : packets) {
    packet.data = bytes.data();
    packet.size = bytes.size();
    if (!bytes.empty()) decode_packet(decoder, &packet, result);
    ++packet.pts;
  }
  decode_packet(decoder, nullptr, result);
  tesela_decoder_destroy(decoder);
  return result;
}

}  // namespace tesela
