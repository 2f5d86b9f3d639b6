#include "dsp/interleave.h"

#include "dsp/kernel_test.h"

namespace tesela {
namespace {

class InterleaveTest : public KernelTest {
 protected:
  template <typename Pixel>
  void check(int size, int count) {
    const InterleaveKernels<Pixel> kernels(GetParam());
    const int index = size - kernels.kSmallestGroup;
    std::vector<Pixel> groups(static_cast<size_t>(size) * count);
    for (Pixel& sample : groups) sample = static_cast<Pixel>(random());
    std::vector<std::vector<Pixel>> rows(size, std::vector<Pixel>(count));
    std::vector<Pixel*> starts(size);
    for (int place = 0; place < size; ++place) starts[place] = rows[place].data();
    kernels.split[index](groups.data(), starts.data(), count);
    for (int at = 0; at < size * count; ++at) ASSERT_EQ(rows[at % size][at / size], groups[at]);
    std::vector<Pixel> merged(groups.size());
    kernels.merge[index](starts.data(), merged.data(), count);
    ASSERT_EQ(merged, groups);
  }
};

TEST_P(InterleaveTest, SplitsAndMergesGroupsOfEachSize) {
  for (int size = 2; size <= 4; ++size) {
    for (const int count : {1, 16, 63, 64, 201}) {
      check<uint8_t>(size, count);
      check<uint16_t>(size, count);
    }
  }
}

TESELA_TEST_ON_EACH_SET(InterleaveTest);

}  // namespace
}  // namespace tesela
