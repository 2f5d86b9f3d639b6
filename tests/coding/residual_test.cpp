#include "coding/residual.h"

#include <gtest/gtest.h>

#include <array>

namespace tesela {
namespace {

using Square = std::array<int16_t, 16>;

Square restored(Square levels, Rdpcm direction) {
  Square residual{};
  restore_untransformed(residual.data(), levels.data(), 2, {true, false, direction}, 8);
  EXPECT_EQ(levels, Square{});
  return residual;
}

TEST(Residual, SumsOfDifferencesDoNotWrap) {
  EXPECT_EQ(restored({30000, 30000, -30000, -29999}, Rdpcm::horizontal),
            (Square{30000, 32767, 30000, 1}));
  EXPECT_EQ(restored({-30000, 0, 0, 0, -30000, 0, 0, 0, 30000, 0, 0, 0, 29999}, Rdpcm::vertical),
            (Square{-30000, 0, 0, 0, -32768, 0, 0, 0, -30000, 0, 0, 0, -1}));
}

}  // namespace
}  // namespace tesela
