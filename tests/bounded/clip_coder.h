#pragma once

#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <vector>

#include "decoder/bounded/picture_decoder.h"
#include "encoder/bounded/picture_encoder.h"

namespace tesela::bounded {

using Payload = std::vector<uint8_t>;
using Clip = std::vector<std::shared_ptr<Picture>>;
/// The sample at (x, y) of a plane, at a time.
using Painter = std::function<int(int x, int y, int plane, int time)>;

inline int sample_at(const Picture& picture, int plane, int x, int y) {
  return picture.format().bytes_per_sample() == 1 ? picture.plane<uint8_t>(plane)(x, y)
                                                  : picture.plane<uint16_t>(plane)(x, y);
}

inline Clip paint(const PictureFormat& format, int pictures, const Painter& painter) {
  Clip pictures_so_far;
  for (int time = 0; time < pictures; ++time) {
    Picture& picture = *pictures_so_far.emplace_back(std::make_shared<Picture>());
    picture.allocate(format);
    with_sample_type(format, [&]<typename Pixel>(Pixel) {
      for (int plane = 0; plane < format.planes(); ++plane) {
        for (int y = 0, width = format.plane_width(plane); y < format.plane_height(plane); ++y) {
          Pixel* row = picture.plane<Pixel>(plane).row(y);
          for (int x = 0; x < width; ++x) {
            row[x] = static_cast<Pixel>(clip_sample(painter(x, y, plane, time), format.luma_depth));
          }
        }
      }
    });
  }
  return pictures_so_far;
}

/// Within one of `slices` slices.
inline int largest_error(const Picture& first, const Picture& second, int slices = 1,
                         int slice = 0) {
  int largest = 0;
  for (int plane = 0; plane < first.format().planes(); ++plane) {
    const Block area = slice_area(first.format(), slices, slice, plane);
    for (int y = area.y; y < area.y + area.height; ++y) {
      for (int x = 0; x < area.width; ++x) {
        largest = std::max(
            largest, std::abs(sample_at(first, plane, x, y) - sample_at(second, plane, x, y)));
      }
    }
  }
  return largest;
}

struct ClipCoder {
  std::vector<Payload> encode(const Clip& pictures) {
    Scheduler scheduler;
    EXPECT_TRUE(scheduler.start(threads).ok());
    PictureEncoder encoder(pictures[0]->format(), effort, max_error, set, scheduler);
    std::vector<Payload> payloads;
    for (const auto& picture : pictures) {
      std::array<Plane<const uint8_t>, kMaxPlanes> planes{};
      for (int plane = 0; plane < picture->format().planes(); ++plane) {
        planes[plane] = picture->bytes(plane);
      }
      const bool is_key = payloads.size() % key_interval == 0;
      EXPECT_TRUE(encoder.encode(planes, is_key, payloads.emplace_back()).ok());
    }
    for (int mode = 0; mode <= kFitted; ++mode) {
      blocks[mode] += encoder.blocks_with(static_cast<Mode>(mode));
    }
    return payloads;
  }

  /// Leaves each picture's message in `complaints`.
  Clip decode(const PictureFormat& format, const std::vector<Payload>& payloads) {
    Scheduler scheduler;
    EXPECT_TRUE(scheduler.start(threads).ok());
    PictureDecoder decoder(format, effort.layout, set, scheduler);
    Clip pictures;
    complaints.clear();
    for (const Payload& payload : payloads) {
      const Status status =
          decoder.decode(payload, pictures.emplace_back(std::make_shared<Picture>()));
      complaints.emplace_back(status.message());
    }
    return pictures;
  }

  /// Checks the round trip, and returns the bytes that it took.
  size_t round_trip(const Clip& pictures) {
    const std::vector<Payload> payloads = encode(pictures);
    const Clip decoded = decode(pictures[0]->format(), payloads);
    size_t bytes = 0;
    for (size_t time = 0; time < pictures.size(); ++time) {
      EXPECT_EQ(complaints[time], "");
      EXPECT_LE(largest_error(*pictures[time], *decoded[time]), max_error) << "picture " << time;
      bytes += payloads[time].size();
    }
    return bytes;
  }

  Effort effort = effort_for(5, false);
  int max_error = 0;
  size_t key_interval = 250;
  int threads = 1;
  InstructionSet set = best_instruction_set();
  std::array<int64_t, kFitted + 1> blocks{};
  std::vector<std::string> complaints;
};

}  // namespace tesela::bounded
