#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <vector>

#include "base/arithmetic.h"
#include "encoder/encoder.h"

namespace tesela {

/// An 8-bit value for each plane, place and time.
using Scene = std::function<int(int plane, int x, int y, int time)>;

inline int hashed(int x, int y, int salt) {
  uint32_t value = static_cast<uint32_t>(x) * 0x9E3779B1U + static_cast<uint32_t>(y) * 0x85EBCA77U +
                   static_cast<uint32_t>(salt) * 0xC2B2AE3DU;
  value = (value ^ value >> 15) * 0x2C1B3C6DU;
  return static_cast<int>((value ^ value >> 13) * 0x297A2D39U >> 24);
}

/// Blotches of several sizes; each `salt` gives unrelated ones.
inline int texture(int x, int y, int salt) {
  return (3 * hashed(x >> 4, y >> 4, salt) + 4 * hashed(x >> 2, y >> 2, salt + 1) +
          hashed(x, y, salt)) /
         8;
}

/// A panning background, a box that moves across it, and some noise.
inline int moving_scene(int plane, int x, int y, int time) {
  const bool in_box = ((x - 3 * time) & 63) < 21 && ((y + 2 * time) & 63) < 27;
  const int value =
      in_box ? texture(x - 3 * time, y + 2 * time, 7 + plane) : texture(x + time, y, plane);
  return clip(value + hashed(x, y, time) % 5 - 2, 0, 255);
}

inline void paint(const Scene& scene, int time, Picture& picture) {
  const PictureFormat& format = picture.format();
  for (int plane = 0; plane < format.planes(); ++plane) {
    for (int y = 0; y < format.plane_height(plane); ++y) {
      for (int x = 0; x < format.plane_width(plane); ++x) {
        const int value =
            scene(plane, x << format.shift_x(plane), y << format.shift_y(plane), time);
        if (format.bytes_per_sample() == 1) {
          picture.plane<uint8_t>(plane)(x, y) = static_cast<uint8_t>(value);
        } else {
          picture.plane<uint16_t>(plane)(x, y) =
              static_cast<uint16_t>(value * 257 >> (16 - format.depth(plane)));
        }
      }
    }
  }
}

/// The packets of `count` pictures, whose timestamps are their numbers.
inline std::vector<Packet> encode_scene(const EncoderSettings& settings, const Scene& scene,
                                        int count, const std::vector<Region>& regions = {}) {
  std::unique_ptr<Encoder> encoder;
  const Status opened = Encoder::open(settings, {}, encoder);
  EXPECT_TRUE(opened.ok()) << opened.message();
  if (!opened.ok()) return {};
  Picture picture;
  picture.allocate(settings.format);
  std::vector<Packet> packets;
  for (int time = 0; time <= count; ++time) {
    InputPicture input;
    if (time < count) paint(scene, time, picture);
    input.planes = {picture.bytes(0), picture.bytes(1), picture.bytes(2)};
    input.pts = time;
    input.regions = regions;
    EXPECT_TRUE(encoder->send(time < count ? &input : nullptr).ok());
    for (const Packet* packet = nullptr; encoder->receive(packet).ok() && packet != nullptr;) {
      packets.push_back(*packet);
    }
  }
  EXPECT_EQ(std::ssize(packets), count);
  return packets;
}

inline size_t total_size(const std::vector<Packet>& packets) {
  size_t size = 0;
  for (const Packet& packet : packets) size += packet.data.size();
  return size;
}

}  // namespace tesela
