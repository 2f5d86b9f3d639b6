#include "syntax/contexts.h"

#include <gtest/gtest.h>

#include <vector>

namespace tesela {
namespace {

/// For the transforms of a coding block, from the largest that it can have down to 8x8.
std::vector<int> cbf_luma_contexts(uint32_t tool_flags, int log2_block_size, int log2_largest) {
  Sps sps;
  sps.tool_flags = tool_flags;
  sps.log2_max_transform_size = log2_largest;
  std::vector<int> contexts;
  for (int log2_size = std::min(log2_block_size, log2_largest); log2_size >= 3; --log2_size) {
    contexts.push_back(cbf_luma_context(sps, log2_block_size - log2_size, log2_size));
  }
  return contexts;
}

constexpr uint32_t kBySize = flag_of(FormatTool::cbf_context_by_size);

TEST(CbfLumaContext, TheRulesDifferWhereABlockExceedsTheLargestTransform) {
  EXPECT_EQ(cbf_luma_contexts(kBySize, 6, 5), (std::vector{1, 0, 0}));
  EXPECT_EQ(cbf_luma_contexts(0, 6, 5), (std::vector{0, 0, 0}));
  EXPECT_EQ(cbf_luma_contexts(kBySize, 6, 4), (std::vector{1, 0}));
}

TEST(CbfLumaContext, TheRulesAgreeElsewhere) {
  for (const uint32_t flags : {0U, kBySize}) {
    EXPECT_EQ(cbf_luma_contexts(flags, 5, 5), (std::vector{1, 0, 0}));
    EXPECT_EQ(cbf_luma_contexts(flags, 4, 5), (std::vector{1, 0}));
  }
}

}  // namespace
}  // namespace tesela
