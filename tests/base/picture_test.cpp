#include "base/picture.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "base/pool.h"

namespace tesela {
namespace {

TEST(Picture, MarginRepeatsTheNearestSample) {
  const PictureFormat format{10, 6, ChromaFormat::yuv420, 10, 10};
  Picture picture;
  picture.allocate(format, 8);
  for (int index = 0; index < 3; ++index) {
    for (int y = 0; y < format.plane_height(index); ++y) {
      for (int x = 0; x < format.plane_width(index); ++x) {
        picture.plane<uint16_t>(index)(x, y) = 100 * index + 10 * y + x;
      }
    }
  }
  picture.extend_rows(0, 2);
  picture.extend_rows(2, 6);
  for (int index = 0; index < 3; ++index) {
    const int margin = index == 0 ? 8 : 4;
    const int width = format.plane_width(index);
    const int height = format.plane_height(index);
    for (int y = -margin; y < height + margin; ++y) {
      for (int x = -margin; x < width + margin; ++x) {
        ASSERT_EQ(picture.plane<uint16_t>(index)(x, y),
                  100 * index + 10 * std::clamp(y, 0, height - 1) + std::clamp(x, 0, width - 1));
      }
    }
  }
}

TEST(Pool, ReusesOnlyIdleItems) {
  Pool<int> pool;
  std::shared_ptr<int> first = pool.acquire();
  const int* address = first.get();
  const std::shared_ptr<int> second = pool.acquire();
  EXPECT_NE(second.get(), address);
  first.reset();
  EXPECT_EQ(pool.acquire().get(), address);
}

}  // namespace
}  // namespace tesela
