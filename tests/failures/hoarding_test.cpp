// Odd but legal structure must not make the decoder allocate much more than its pictures take.

#include <gtest/gtest.h>

#include <array>
#include <vector>

#include "bitstream/bit_writer.h"
#include "bitstream/nal.h"
#include "failures/injection.h"
#include "support/coding.h"
#include "syntax/slice_header.h"

namespace tesela {
namespace {

constexpr int kColumns = 64;

/// A picture with CTUs of 16. The slice at the address `large` has `size` bytes; the others have 2.
Bytes picture_of(int tile_columns, int slices, int large = 0, size_t size = 2) {
  Sps sps;
  sps.format = {16 * kColumns, 256};
  sps.log2_ctu_size = 4;
  sps.log2_max_transform_size = 4;
  Pps pps;
  pps.tiles_enabled = tile_columns > 1;
  pps.tiles.columns = tile_columns;
  std::array<BitWriter, 2> sets;
  EXPECT_TRUE(write_sps(sps, sets[0]).ok() && write_pps(pps, sets[1]).ok());
  Bytes stream;
  append_nal_unit(stream, {NalType::sps}, sets[0].bytes());
  append_nal_unit(stream, {NalType::pps}, sets[1].bytes());
  for (int address = 0; address < slices; ++address) {
    SliceHeader header;
    header.first_in_picture = address == 0;
    header.address = address;
    BitWriter bits;
    EXPECT_TRUE(write_slice_header(header, NalType::idr_n_lp, sps, pps, bits).ok());
    bits.write_bytes(Bytes(address == large ? size : 2, 0x12));
    append_nal_unit(stream, {NalType::idr_n_lp}, bits.bytes());
  }
  return stream;
}

/// What the decoder still holds at the end.
size_t bytes_after(const std::vector<Bytes>& pictures, const char* threads) {
  const size_t before = live_bytes;
  RecordingDecoder decoder(TESELA_CODEC_HEVC, {{"threads", threads}});
  for (const Bytes& picture : pictures) decoder.send(picture, 0);
  EXPECT_EQ(decoder.finish().pictures.size(), pictures.size());
  return live_bytes - before;
}

TEST(Hoarding, NarrowTilesTakeAboutAsMuchAsOneTile) {
  EXPECT_LT(bytes_after({picture_of(kColumns, 1)}, "4"), 2 * bytes_after({picture_of(1, 1)}, "4"));
}

TEST(Hoarding, ALargeSliceThatWandersLeavesFewLargeBuffersBehind) {
  constexpr int kSlices = 24;
  constexpr size_t kLarge = 1 << 20;
  std::vector<Bytes> pictures(kSlices);
  for (int large = 0; large < kSlices; ++large) {
    pictures[large] = picture_of(1, kSlices, large, kLarge);
  }
  EXPECT_LT(bytes_after(pictures, "1"), kSlices / 2 * kLarge);
}

}  // namespace
}  // namespace tesela
