#include <gtest/gtest.h>

#include "syntax/field_coder.h"
#include "syntax/random_headers.h"

namespace tesela {
namespace {

using Bytes = std::vector<uint8_t>;

Bytes bytes_of(const BitWriter& bits) { return {bits.bytes().begin(), bits.bytes().end()}; }

Bytes write(const Sps& sps) {
  BitWriter bits;
  EXPECT_EQ(write_sps(sps, bits).message(), "");
  return bytes_of(bits);
}

Bytes write(const Pps& pps) {
  BitWriter bits;
  EXPECT_EQ(write_pps(pps, bits).message(), "");
  return bytes_of(bits);
}

Bytes write(const SliceHeader& header, const Sps& sps, const Pps& pps) {
  BitWriter bits;
  EXPECT_EQ(write_slice_header(header, NalType::trail_r, sps, pps, bits).message(), "");
  return bytes_of(bits);
}

Status read(const Bytes& data, const Sps& sps, const Pps& pps, SliceHeader& header) {
  BitReader bits(data);
  TESELA_TRY(read_slice_start(bits, NalType::trail_r, header));
  return read_slice_header(bits, NalType::trail_r, sps, pps, header);
}

/// From text such as "1 010".
Bytes from_bits(std::string_view text) {
  BitWriter bits;
  for (const char digit : text) {
    if (digit != ' ') bits.write_flag(digit == '1');
  }
  bits.write_trailing_bits();
  return bytes_of(bits);
}

Sps plain_sps() {
  Sps sps;
  sps.set_source_format({640, 360});
  return sps;
}

TEST(Headers, RandomOnesComeBack) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    RandomHeaders random(seed);
    const Sps sps = random.sps();
    Sps sps_read;
    ASSERT_EQ(read_sps(write(sps), sps_read).message(), "");
    ASSERT_TRUE(sps_read == sps);
    EXPECT_TRUE(check_supported(sps).ok());

    BitWriter bits;
    Vps vps;
    ASSERT_TRUE(write_vps(Vps(sps), bits).ok() && read_vps(bits.bytes(), vps).ok());
    ASSERT_TRUE(vps == Vps(sps));

    const Pps pps = random.pps(sps);
    Pps pps_read;
    ASSERT_EQ(read_pps(write(pps), pps_read).message(), "");
    ASSERT_TRUE(pps_read == pps);
    EXPECT_TRUE(check_pps(pps, sps).ok());

    SliceHeader header_read;
    for (int i = 0; i < 4; ++i) {
      SliceHeader header = random.slice(sps, pps);
      header.dependent = i > 0 && pps.dependent_segments && !header.first_in_picture;
      const SliceParameters& before = header_read;
      if (header.dependent) static_cast<SliceParameters&>(header) = before;
      ASSERT_EQ(read(write(header, sps, pps), sps, pps, header_read).message(), "");
      ASSERT_TRUE(header_read == header);
    }
  }
}

TEST(Headers, DamagedOnesAreRefusedOrStayInRange) {
  int refused = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    RandomHeaders random(seed);
    Sps sps = random.sps();
    Pps pps = random.pps(sps);
    std::array units{write(sps), write(pps), write(random.slice(sps, pps), sps, pps)};
    Bytes& victim = units[seed % 3];
    victim[random.pick(0, static_cast<int>(victim.size()) - 1)] = random.pick(0, 255);
    SliceHeader header;
    if (!read_sps(units[0], sps).ok() || !read_pps(units[1], pps).ok() ||
        !check_pps(pps, sps).ok() || !read(units[2], sps, pps, header).ok()) {
      ++refused;
      continue;
    }
    EXPECT_GT(sps.visible().width, 0);
    EXPECT_LT(header.address, sps.ctu_count());
    EXPECT_LE(header.short_term.count + header.long_term.count, kMaxReferences);
    EXPECT_LT(header.collocated_index, std::max(1, header.reference_count[header.collocated_list]));
    for (const ListModification& modification : header.list_modification) {
      EXPECT_LT(std::ranges::max(modification.entries), std::max(1, header.used_reference_count()));
    }
  }
  EXPECT_GT(refused, 300);
}

TEST(Headers, ErrorsNameTheFieldAndItsValue) {
  Pps pps;
  EXPECT_EQ(read_pps(from_bits("1 000010001"), pps).message(),
            "PPS: pps_seq_parameter_set_id is 16, outside 0 to 15");
  EXPECT_EQ(read_pps(Bytes{0xC0}, pps).message(), "PPS: cut short at cabac_init_present_flag");

  BitWriter bits;
  Sps sps = plain_sps();
  SliceHeader header;
  header.qp = -1;
  EXPECT_EQ(write_slice_header(header, NalType::cra, sps, {}, bits).message(),
            "slice header: SliceQpY is -1, outside 0 to 51");
  sps.format.width = 644;
  EXPECT_EQ(write_sps(sps, bits).message(),
            "SPS: pic_width_in_luma_samples is 644, not a multiple of 8");
  sps.format.width = 16392;
  EXPECT_EQ(write_sps(sps, bits).message(),
            "SPS: pic_width_in_luma_samples is 16392, outside 8 to 16384");
}

TEST(Sps, UnsupportedProfilesAreNamed) {
  Sps sps = plain_sps();
  sps.profile.profile = static_cast<Profile>(9);
  sps.profile.compatibility = 1U << (31 - 9);
  EXPECT_EQ(check_supported(sps).message(),
            "HEVC profile Screen Content Coding: this profile is not supported");
  sps.format = {64, 64, ChromaFormat::yuv444, 16, 16};
  sps.profile = profile_for(sps.format);
  EXPECT_EQ(check_supported(sps).message(),
            "HEVC profile Main 4:4:4 16: samples of 16 bits are not supported");
}

TEST(Sps, TruncatedVuiKeepsItsColours) {
  Sps sps = plain_sps();
  sps.vui.signal = {9, 16, 9, false, 2, {16, 15}};
  sps.vui.set_frame_rate({60000, 2002});
  EXPECT_EQ(sps.vui.frame_rate(), (Rational{30000, 1001}));
  Bytes data = write(sps);
  data.resize(data.size() - 5);
  Sps cut;
  ASSERT_TRUE(read_sps(data, cut).ok());
  EXPECT_EQ(cut.vui.signal, sps.vui.signal);
  EXPECT_EQ(cut.vui.frame_rate().numerator, 0);
}

TEST(Sps, DraftVuiWithoutADisplayWindowIsRead) {
  Sps sps = plain_sps();
  sps.vui.set_frame_rate({50, 1});
  const Bytes standard = write(sps);
  std::string text;
  for (BitReader bits(standard); bits.bits_left() > 0;) text += bits.read_flag() ? '1' : '0';
  // The timing flag, its 66 bits and two more flags stand between the window flag and the end.
  text.erase(text.rfind('1'));
  text.erase(text.size() - 70, 1);
  Sps draft;
  ASSERT_TRUE(read_sps(from_bits(text), draft).ok());
  EXPECT_TRUE(draft == sps);
}

TEST(Sps, AspectRatioBeyond16BitsIsApproximated) {
  Sps sps = plain_sps();
  sps.vui.signal.sample_aspect = {400001, 300000};
  ASSERT_TRUE(read_sps(write(sps), sps).ok());
  const Rational aspect = sps.vui.signal.sample_aspect;
  EXPECT_NEAR(1.0 * aspect.numerator / aspect.denominator, 400001.0 / 300000, 1e-5);
}

TEST(Pps, TilesMustFitThePicture) {
  const Sps sps = plain_sps();
  Pps pps;
  pps.tiles.columns = 3;
  EXPECT_EQ(pps.tiles.column_start(2, sps), 6);
  pps.tiles.uniform = false;
  pps.tiles.widths = {4, 5};
  EXPECT_EQ(pps.tiles.column_start(2, sps), 9);
  EXPECT_EQ(pps.tiles.column_start(3, sps), 10);
  EXPECT_TRUE(check_pps(pps, sps).ok());
  pps.tiles.widths = {4, 6};
  EXPECT_EQ(check_pps(pps, sps).message(),
            "PPS: the sum of column_width is 10, but its SPS allows at most 9");
}

TEST(Pps, DepthsAndToolsMustFitTheSps) {
  Sps sps = plain_sps();
  sps.log2_ctu_size = 4;
  std::vector<Pps> misfits(7);
  misfits[0].cu_qp_delta_depth = 2;
  misfits[1].cu_chroma_qp_offset_depth = 2;
  misfits[2].log2_parallel_merge_level = 5;
  misfits[3].log2_sao_offset_scale = {0, 1};
  misfits[4].cross_component_prediction = true;
  misfits[5].tiles.columns = sps.ctu_columns() + 1;
  misfits[6].tiles.rows = sps.ctu_rows() + 1;
  for (const Pps& pps : misfits) EXPECT_EQ(check_pps(pps, sps).kind(), ErrorKind::invalid_data);
}

TEST(ReferenceSet, CannotComeFromAnSpsThatHasNone) {
  SliceHeader header;
  // The first segment, PPS 0, a P slice, its order count, and short_term_ref_pic_set_sps_flag.
  const Status status = read(from_bits("1 1 010 00000001 1"), plain_sps(), {}, header);
  EXPECT_TRUE(status.message().starts_with("slice header: short_term_ref_pic_set_idx"));
}

TEST(ReferenceSet, IsPredictedAsInEquations761And762) {
  ShortTermSet source;
  for (const int delta : {-1, -3, 2}) source.add(delta);
  // Shifted by -1: the first is used, the second dropped, the third only kept, and its own used.
  const Bytes data = from_bits("1 1 1  1 00 01 1");
  BitReader bits(data);
  FieldCoder io(bits, "set");
  ShortTermSet set;
  describe(io, set, std::span(&source, 1), false);
  EXPECT_EQ(set, (ShortTermSet{3, {{{-1, true}, {-2, true}, {1, false}}}}));

  BitWriter written;
  FieldCoder writer(written, "set");
  describe(writer, set, std::span(&source, 1), false);
  written.write_trailing_bits();
  EXPECT_EQ(bytes_of(written), data);
}

TEST(ReferenceSet, LongTermPocCountsCyclesBack) {
  EXPECT_EQ((LongTermPicture{5, true, true, 2}).poc(35, 4), 5);
  EXPECT_EQ((LongTermPicture{5, true, true, 0}).poc(-3, 4), -11);
}

}  // namespace
}  // namespace tesela
