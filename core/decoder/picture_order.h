#pragma once

#include <cstdint>

#include "bitstream/nal.h"
#include "syntax/slice_header.h"

namespace tesela {

/// Follows picture order counts (H.265 8.3.1) and random access (8.1.3) from picture to picture.
class PictureOrder {
 public:
  struct Position {
    int poc = 0;
    bool starts_sequence = false;  ///< An IRAP picture with NoRaslOutputFlag.
    bool discards_output = false;  ///< NoOutputOfPriorPicsFlag.
    /// A leading picture whose references lie before the start of the sequence. It is dropped.
    bool is_undecodable = false;
  };

  Position next(const NalHeader& nal, const SliceHeader& header, const Sps& sps) {
    Position position;
    if (is_irap(nal.type)) {
      position.starts_sequence = nal.type != NalType::cra || is_after_break_;
      position.discards_output = nal.type == NalType::cra || header.no_output_of_prior_pictures;
      drops_leading_pictures_ = position.starts_sequence;
    }
    position.is_undecodable = is_rasl(nal.type) && drops_leading_pictures_;
    if (position.is_undecodable) return position;

    position.poc = header.poc_lsb;
    if (!position.starts_sequence && !is_after_break_) {
      // The count nearest to the anchor's that has these low bits; a tie goes to the later one.
      const int cycle = 1 << sps.log2_max_poc_lsb;
      int step = (header.poc_lsb - (anchor_poc_ & (cycle - 1))) & (cycle - 1);
      if (step > cycle / 2) step -= cycle;
      position.poc = static_cast<int>(int64_t{anchor_poc_} + step);
    }
    const bool is_anchor = nal.temporal_id == 0 && !is_rasl(nal.type) && !is_radl(nal.type) &&
                           !is_sub_layer_non_reference(nal.type);
    if (is_anchor || is_after_break_) anchor_poc_ = position.poc;
    is_after_break_ = false;
    return position;
  }

  /// At the end of a sequence, or for a seek.
  void interrupt() { *this = {}; }

 private:
  int anchor_poc_ = 0;  ///< Of prevTid0Pic.
  bool is_after_break_ = true;
  bool drops_leading_pictures_ = true;
};

}  // namespace tesela
