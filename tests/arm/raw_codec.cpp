// Encodes or decodes through the C API alone, from standard input to standard output. Pictures are
// raw planes; each packet follows its size in four little-endian bytes.
//
// Usage: raw_codec encode hevc|tesela WIDTH HEIGHT CHROMA DEPTH OPTIONS [PASS_LOG]
//        raw_codec decode hevc|tesela
//
// CHROMA is a value of TeselaChroma. A first pass writes PASS_LOG, and a second one reads it.

#include <tesela/tesela.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Arguments = std::vector<std::string>;

int planes_of(const TeselaVideo& video) {
  return video.chroma == TESELA_CHROMA_GREY ? 1 : 3 + (video.has_alpha != 0);
}

ptrdiff_t row_bytes(const TeselaVideo& video, int plane) {
  const int shift = (plane == 1 || plane == 2) && video.chroma != TESELA_CHROMA_444;
  return ptrdiff_t{(video.width + shift) >> shift} * (video.luma_depth > 8 ? 2 : 1);
}

int rows(const TeselaVideo& video, int plane) {
  const int shift = (plane == 1 || plane == 2) && video.chroma == TESELA_CHROMA_420;
  return (video.height + shift) >> shift;
}

bool read_bytes(std::string& bytes) {
  return !std::cin.read(bytes.data(), std::ssize(bytes)).fail();
}

bool read_packet(std::string& packet) {
  uint32_t size = 0;
  if (!std::cin.read(reinterpret_cast<char*>(&size), sizeof size)) return false;
  packet.resize(size);
  return read_bytes(packet);
}

void write_packet(const TeselaPacket& packet) {
  const auto size = static_cast<uint32_t>(packet.size);
  std::cout.write(reinterpret_cast<const char*>(&size), sizeof size);
  std::cout.write(reinterpret_cast<const char*>(packet.data), size);
}

void write_picture(const TeselaPicture& picture) {
  if ((picture.flags & TESELA_FLAG_CORRUPT) != 0) throw std::runtime_error("a picture is corrupt");
  for (int plane = 0; plane < planes_of(*picture.video); ++plane) {
    for (int y = 0; y < rows(*picture.video, plane); ++y) {
      std::cout.write(static_cast<const char*>(picture.planes[plane]) + y * picture.strides[plane],
                      row_bytes(*picture.video, plane));
    }
  }
}

void log_errors(void* /*opaque*/, TeselaLogLevel level, const char* message) {
  if (level == TESELA_LOG_ERROR) std::cerr << message << '\n';
}

void encode(TeselaCodec codec, const Arguments& arguments) {
  const std::unique_ptr<TeselaEncoder, void (*)(TeselaEncoder*)> owner(
      tesela_encoder_create(codec, log_errors, nullptr), tesela_encoder_destroy);
  TeselaEncoder* encoder = owner.get();
  if (encoder == nullptr) throw std::bad_alloc();
  const auto check = [encoder](TeselaStatus status) {
    if (status < 0) throw std::runtime_error(tesela_encoder_error(encoder));
    return status;
  };

  TeselaVideo video{};
  video.struct_size = sizeof video;
  video.width = std::stoi(arguments.at(2));
  video.height = std::stoi(arguments.at(3));
  video.chroma = static_cast<TeselaChroma>(std::stoi(arguments.at(4)));
  video.luma_depth = video.chroma_depth = std::stoi(arguments.at(5));
  check(tesela_encoder_set_list(encoder, arguments.at(6).c_str()));
  const std::string log_path = arguments.size() > 7 ? arguments[7] : "";
  if (std::ifstream earlier(log_path); earlier) {
    const std::string text(std::istreambuf_iterator<char>(earlier), {});
    check(tesela_encoder_set_pass_log(encoder, text.c_str()));
  }
  check(tesela_encoder_open(encoder, &video));

  const auto send = [&](const TeselaPicture* picture) {
    check(tesela_encoder_send(encoder, picture));
    const TeselaPacket* packet = nullptr;
    while (check(tesela_encoder_receive(encoder, &packet)) == TESELA_OK) write_packet(*packet);
  };
  TeselaPicture picture{};
  picture.struct_size = sizeof picture;
  std::vector<std::string> planes(planes_of(video));
  for (int plane = 0; plane < planes_of(video); ++plane) {
    picture.strides[plane] = row_bytes(video, plane);
    planes[plane].resize(picture.strides[plane] * rows(video, plane));
    picture.planes[plane] = planes[plane].data();
  }
  for (; std::ranges::all_of(planes, read_bytes); ++picture.pts) send(&picture);
  send(nullptr);

  const char* log = nullptr;
  check(tesela_encoder_take_pass_log(encoder, &log));
  if (*log != '\0') std::ofstream(log_path) << log;
}

void decode(TeselaCodec codec) {
  const std::unique_ptr<TeselaDecoder, void (*)(TeselaDecoder*)> owner(
      tesela_decoder_create(codec, log_errors, nullptr), tesela_decoder_destroy);
  TeselaDecoder* decoder = owner.get();
  if (decoder == nullptr) throw std::bad_alloc();
  const auto check = [decoder](TeselaStatus status) {
    if (status < 0) throw std::runtime_error(tesela_decoder_error(decoder));
    return status;
  };
  check(tesela_decoder_open(decoder));

  const auto send = [&](const TeselaPacket* packet) {
    check(tesela_decoder_send(decoder, packet));
    const TeselaPicture* picture = nullptr;
    while (check(tesela_decoder_receive(decoder, &picture)) == TESELA_OK) {
      write_picture(*picture);
      tesela_picture_release(picture);
    }
  };
  for (std::string bytes; read_packet(bytes);) {
    TeselaPacket packet{};
    packet.struct_size = sizeof packet;
    packet.data = reinterpret_cast<const uint8_t*>(bytes.data());
    packet.size = bytes.size();
    send(&packet);
  }
  send(nullptr);
}

}  // namespace

int main(int argc, char** argv) try {
  const Arguments arguments(argv + 1, argv + argc);
  const TeselaCodec codec = arguments.at(1) == "hevc" ? TESELA_CODEC_HEVC : TESELA_CODEC_TESELA;
  if (arguments[0] == "encode") {
    encode(codec, arguments);
  } else {
    decode(codec);
  }
  return std::cout.flush() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "raw_codec: " << error.what() << '\n';
  return 1;
}
