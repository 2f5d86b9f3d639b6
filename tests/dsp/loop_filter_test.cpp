#include <gtest/gtest.h>

#include "dsp/deblock.h"
#include "dsp/kernel_test.h"
#include "dsp/sao.h"
#include "dsp/sao_statistics.h"

namespace tesela {
namespace {

class LoopFilterKernels : public KernelTest {
 protected:
  /// Steps between 8x8 blocks, under noise from none to the whole range.
  template <typename Pixel>
  TestPlane<Pixel> blocky_plane(int bit_depth) {
    TestPlane<Pixel> plane(64, 64);
    const int largest = (1 << bit_depth) - 1;
    const int base = random_int(0, 2) * largest / 2;
    const int step = largest >> random_int(0, 6);
    const int noise = largest >> random_int(0, 9);
    for (int top = -8; top < 72; top += 8) {
      for (int left = -8; left < 72; left += 8) {
        const int level = base + random_int(-step, step);
        for (int i = 0; i < 64; ++i) {
          plane.view()(left + i % 8, top + i / 8) =
              clip_sample(level + random_int(-noise, noise), bit_depth);
        }
      }
    }
    return plane;
  }

  std::vector<EdgePiece> random_pieces(ptrdiff_t stride, int bit_depth) {
    std::vector<EdgePiece> pieces;
    const auto up_to = [&](int limit) {
      return static_cast<int16_t>(random_int(0, limit) << (bit_depth - 8));
    };
    const auto keep = [&] { return static_cast<int16_t>(random_int(0, 7) == 0); };
    for (int cell = 0; cell < 64; cell += random_int(1, 3)) {
      const int offset = static_cast<int>(cell / 8 * 8 * stride) + cell % 8 * 8;
      pieces.push_back({offset, {up_to(24), up_to(24)}, up_to(64), keep(), keep()});
    }
    return pieces;
  }

  template <typename Pixel>
  void check_deblocking(int bit_depth) {
    const DeblockKernels<Pixel> reference(InstructionSet::scalar);
    const DeblockKernels<Pixel> kernels(GetParam());
    for (int trial = 0; trial < 100; ++trial) {
      std::array<TestPlane<Pixel>, 3> ours = {blocky_plane<Pixel>(bit_depth),
                                              blocky_plane<Pixel>(bit_depth),
                                              blocky_plane<Pixel>(bit_depth)};
      auto expected = ours;
      const std::vector<EdgePiece> pieces = random_pieces(ours[0].view().stride, bit_depth);
      const auto run = [&](const DeblockKernels<Pixel>& with, auto& planes) {
        with.luma[trial % 2](planes[0].view(), pieces, bit_depth);
        with.chroma[trial % 2](planes[1].view(), planes[2].view().data, pieces, bit_depth);
      };
      run(kernels, ours);
      run(reference, expected);
      for (int plane = 0; plane < 3; ++plane) ASSERT_TRUE(ours[plane].matches(expected[plane]));
    }
  }

  template <typename Pixel>
  void check_offsets(int bit_depth) {
    const SaoKernels<Pixel> reference(InstructionSet::scalar);
    const SaoKernels<Pixel> kernels(GetParam());
    for (int trial = 0; trial < 100; ++trial) {
      const TestPlane<Pixel> in = blocky_plane<Pixel>(bit_depth);
      const bool edges = trial % 2 == 0;
      SaoShape shape{static_cast<uint8_t>(4 * random_int(1, 16)),
                     static_cast<uint8_t>(random_int(1, 64)),
                     static_cast<uint8_t>(bit_depth),
                     static_cast<uint8_t>(random_int(0, edges ? 3 : 31)),
                     {}};
      for (int8_t& offset : shape.offsets) offset = static_cast<int8_t>(random_int(-124, 124));
      const auto run = [&](const SaoKernels<Pixel>& with) {
        alignas(64) Pixel buffer[kSaoStride * 64];
        if (edges) {
          with.offset_edges(buffer, in.view(), in.view().row(-3), shape);
        } else {
          with.offset_bands(buffer, in.view(), shape);
        }
        TestPlane<Pixel> out(64, 64, 77);
        with.write_back(out.view(), buffer, shape.width, shape.height);
        return out;
      };
      ASSERT_TRUE(run(kernels).matches(run(reference)));
    }
  }

  template <typename Pixel>
  void check_statistics(int bit_depth) {
    const SaoStatisticsKernels<Pixel> reference(InstructionSet::scalar);
    const SaoStatisticsKernels<Pixel> kernels(GetParam());
    for (int trial = 0; trial < 60; ++trial) {
      const TestPlane<Pixel> source = blocky_plane<Pixel>(bit_depth);
      const TestPlane<Pixel> deblocked =
          trial == 0 ? TestPlane<Pixel>(64, 64) : blocky_plane<Pixel>(bit_depth);
      const int smallest = trial < 10 ? 64 : 1;
      const SaoRegion<Pixel> region{source.view(), deblocked.view(), random_int(smallest, 64),
                                    random_int(smallest, 64)};
      ASSERT_EQ(kernels.bands(region, bit_depth), reference.bands(region, bit_depth));
      for (const auto [across, down] : kSaoDirections) {
        const ptrdiff_t step = down * region.deblocked.stride + across;
        ASSERT_EQ(kernels.edges(region, step), reference.edges(region, step));
      }
    }
  }
};

TEST_P(LoopFilterKernels, DeblockAsTheReferenceDoes) {
  check_deblocking<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) check_deblocking<uint16_t>(bit_depth);
}

TEST_P(LoopFilterKernels, OffsetAsTheReferenceDoes) {
  check_offsets<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) check_offsets<uint16_t>(bit_depth);
}

TEST_P(LoopFilterKernels, TallyAsTheReferenceDoes) {
  check_statistics<uint8_t>(8);
  for (const int bit_depth : {8, 10, 12}) check_statistics<uint16_t>(bit_depth);
}

TESELA_TEST_ON_EACH_SET(LoopFilterKernels);

}  // namespace
}  // namespace tesela
