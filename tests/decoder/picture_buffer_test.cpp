#include "decoder/picture_buffer.h"

#include <gtest/gtest.h>

#include <vector>

#include "decoder/picture_order.h"

namespace tesela {
namespace {

class PictureBufferTest : public testing::Test {
 protected:
  PictureBufferTest() {
    sps_.format = {16, 16};
    sps_.log2_max_poc_lsb = 4;
    sps_.buffering[0] = {.dpb_size = 6, .reorder_depth = 2, .latency_increase = {}};
  }

  Status add(int poc, const std::vector<int>& references = {}, const LongTermSet& long_term = {}) {
    SliceParameters header;
    for (const int reference : references) header.short_term.add(reference - poc);
    header.long_term = long_term;
    Status status = buffer_.apply_reference_sets(sps_, header, poc, used_);
    buffer_.add(sps_, poc, true);
    return status;
  }

  std::vector<int> output() {
    std::vector<int> pocs;
    while (buffer_.next_output() != nullptr) pocs.push_back(buffer_.take_output()->poc);
    return pocs;
  }

  Sps sps_;
  PictureBuffer buffer_;
  UsedReferences used_;
};

TEST_F(PictureBufferTest, ReordersAndMayDiscardAtTheEnd) {
  for (const int poc : {0, 4, 2, 1, 3}) ASSERT_TRUE(add(poc).ok());
  EXPECT_EQ(output(), (std::vector{0, 1, 2}));
  buffer_.end_sequence(false);
  EXPECT_EQ(output(), (std::vector{3, 4}));

  for (const int poc : {0, 4, 2}) ASSERT_TRUE(add(poc).ok());
  buffer_.end_sequence(true);
  EXPECT_EQ(output(), (std::vector{0}));
}

TEST_F(PictureBufferTest, AKeyPictureWhoseCountFellBehindStillComesAfterAllBeforeIt) {
  for (const int poc : {64, 72, 68}) ASSERT_TRUE(add(poc).ok());
  buffer_.output_all_before_key(80);
  EXPECT_EQ(output(), (std::vector{64}));
  buffer_.output_all_before_key(22);
  for (const int poc : {22, 24, 23}) ASSERT_TRUE(add(poc).ok());
  EXPECT_EQ(output(), (std::vector{68, 72, 22}));
}

TEST_F(PictureBufferTest, KeepsToTheLatencyLimit) {
  sps_.buffering[0].latency_increase = 0;
  for (const int poc : {8, 1}) ASSERT_TRUE(add(poc).ok());
  EXPECT_EQ(output(), std::vector<int>());
  ASSERT_TRUE(add(2).ok());
  EXPECT_EQ(output(), (std::vector{1, 2, 8}));
}

TEST_F(PictureBufferTest, FindsALongTermPictureByItsLowBitsAndNeverAgainAsShortTerm) {
  ASSERT_TRUE(add(19).ok());
  ASSERT_TRUE(add(40, {}, {1, {{{.poc_lsb = 3}}}}).ok());
  EXPECT_EQ(used_.entries[0].poc, 19);
  EXPECT_TRUE(used_.entries[0].long_term);
  EXPECT_FALSE(add(41, {19}).ok());
}

TEST_F(PictureBufferTest, StandsInForMissingPictures) {
  EXPECT_EQ(add(8, {4}).message(), "its reference, picture 4, is missing");
  EXPECT_EQ(used_.entries[0].picture->plane<uint8_t>(2)(7, 7), 128);
  EXPECT_FALSE(add(9, {8, 7}).ok());
  EXPECT_EQ(used_.is_stand_in[0], false);
  EXPECT_EQ(used_.is_stand_in[1], true);
  EXPECT_EQ(used_.entries[1].picture, used_.entries[0].picture);
}

class PictureOrderTest : public testing::Test {
 protected:
  PictureOrder::Position next(NalType type, int poc_lsb) {
    Sps sps;
    sps.log2_max_poc_lsb = 4;
    SliceHeader header;
    header.poc_lsb = poc_lsb;
    return order_.next({type}, header, sps);
  }

  PictureOrder order_;
};

TEST_F(PictureOrderTest, CountsAcrossWraps) {
  EXPECT_EQ(next(NalType::idr_w_radl, 0).poc, 0);
  EXPECT_EQ(next(NalType::radl_r, 14).poc, -2);
  EXPECT_EQ(next(NalType::trail_r, 8).poc, 8);
  EXPECT_EQ(next(NalType::trail_n, 1).poc, 1);
  EXPECT_EQ(next(NalType::trail_r, 0).poc, 16);
  EXPECT_EQ(next(NalType::cra, 4).poc, 20);
  EXPECT_EQ(next(NalType::bla_n_lp, 4).poc, 4);
}

TEST_F(PictureOrderTest, DropsLeadingPicturesOnlyAfterABreak) {
  EXPECT_TRUE(next(NalType::cra, 4).starts_sequence);
  EXPECT_TRUE(next(NalType::rasl_r, 2).is_undecodable);
  EXPECT_FALSE(next(NalType::radl_n, 3).is_undecodable);
  EXPECT_FALSE(next(NalType::cra, 8).starts_sequence);
  EXPECT_FALSE(next(NalType::rasl_n, 6).is_undecodable);
  EXPECT_TRUE(next(NalType::bla_w_lp, 12).starts_sequence);
  EXPECT_TRUE(next(NalType::rasl_n, 10).is_undecodable);
  order_.interrupt();
  EXPECT_TRUE(next(NalType::cra, 0).discards_output);
  EXPECT_TRUE(next(NalType::rasl_n, 15).is_undecodable);
}

}  // namespace
}  // namespace tesela
