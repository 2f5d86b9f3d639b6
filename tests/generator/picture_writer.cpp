#include "generator/picture_writer.h"

#include <algorithm>

#include "coding/tile_layout.h"
#include "generator/ctu_writer.h"
#include "generator/slice_headers.h"

namespace tesela::generator {
namespace {

using Place = TileLayout::Place;

Temper random_temper(Dice& dice) {
  return {.split = dice.one_of({20, 50, 80}),
          .skip = dice.one_of({5, 30, 70}),
          .intra = dice.one_of({3, 15, 50}),
          .coded = dice.one_of({10, 30, 70}),
          .largest_level = dice.one_of({2, 2, 5, 20, 300, 32768}),
          .largest_vector = dice.one_of({8, 64, 512, 32768})};
}

class PictureWriter {
 public:
  PictureWriter(Dice& dice, Oracle oracle, const NalHeader& nal, const SliceHeader& shared,
                const Sps& sps, const Pps& pps)
      : dice_(dice),
        oracle_(oracle),
        nal_(nal),
        shared_(shared),
        sps_(sps),
        pps_(pps),
        coder_(dice, sps, pps) {
    coder_.temper = random_temper(dice);
    int& largest = coder_.temper.largest_level;
    largest = std::min(largest, largest_safe_level(oracle, sps, pps));
    collocated_ = dice.pick(0, std::max(shared.used_reference_count() - 1, 0));
    break_percent_ = dice.one_of({0, 10, 40});
  }

  Status write(std::vector<uint8_t>& stream) {
    const TileLayout layout(sps_, pps_);
    Place place = layout.first();
    begin_segment(place, false);
    for (int left = sps_.ctu_count() - 1; left >= 0; --left) {
      write_ctu(place);
      layout.advance(place);
      const bool ends_slice = left == 0 || must_end(slice_start_, place);
      const bool ends_segment = ends_slice || must_end(segment_start_, place) ||
                                (may_end(segment_start_, place) && dice_.chance(break_percent_));
      coder_.cabac.terminate(ends_segment);
      if (ends_segment) {
        TESELA_TRY(end_segment(stream));
        if (left == 0) break;
        begin_segment(place, !ends_slice && pps_.dependent_segments &&
                                 (!may_end(slice_start_, place) || dice_.coin()));
      } else if (starts_substream(place)) {
        end_substream();
      }
    }
    return {};
  }

 private:
  // A slice or segment lies in one tile or has whole tiles (H.265 6.3.1). With wavefronts, it
  // lies in one row or starts with one (7.4.3.3).
  bool must_end(const Place& start, const Place& next) const {
    return (next.starts_tile() && !start.starts_tile()) ||
           (pps_.wavefronts && next.starts_row() && !start.starts_row());
  }
  static bool may_end(const Place& start, const Place& next) {
    return next.tile == start.tile || next.starts_tile();
  }

  bool starts_substream(const Place& place) const {
    return place.starts_tile() || (pps_.wavefronts && place.starts_row());
  }

  void reset_contexts() {
    coder_.contexts = Contexts(coder_.header.cabac_init_type(), coder_.header.qp);
  }

  void begin_segment(const Place& place, bool is_dependent) {
    SliceHeader& header = coder_.header;
    const int address = place.row * sps_.ctu_columns() + place.column;
    if (!is_dependent) {
      header = random_slice_header(dice_, shared_, collocated_, sps_, pps_);
      avoid_faults(oracle_, sps_, pps_, header);
      header.slice_address = address;
      slice_start_ = place;
      reset_contexts();
    }
    header.first_in_picture = address == 0;
    header.dependent = is_dependent;
    header.address = address;
    header.entry_points.clear();
    segment_start_ = place;
  }

  void write_ctu(const Place& place) {
    const int size = sps_.ctu_size();
    const int x = place.column * size;
    const int y = place.row * size;
    ctus_.enter(place.tile);
    if (starts_substream(place)) {
      reset_contexts();
      if (ctus_.is_available(x + size, y - size)) coder_.contexts = wavefront_contexts_;
    }
    ctus_.write(x, y);
    if (place.column == place.bounds.x + 1) wavefront_contexts_ = coder_.contexts;
  }

  void end_substream() {
    coder_.cabac.terminate(true);
    coder_.header.entry_points.push_back(
        escaped_size(std::span(coder_.bytes).subspan(substream_start_)));
    substream_start_ = coder_.bytes.size();
  }

  Status end_segment(std::vector<uint8_t>& stream) {
    BitWriter bits;
    TESELA_TRY(write_slice_header(coder_.header, nal_.type, sps_, pps_, bits));
    bits.write_bytes(coder_.bytes);
    append_nal_unit(stream, nal_, bits.bytes());
    while (dice_.chance(5)) stream.insert(stream.end(), {0, 0, 3});  // cabac_zero_word
    coder_.bytes.clear();
    substream_start_ = 0;
    return {};
  }

  Dice& dice_;
  const Oracle oracle_;
  const NalHeader& nal_;
  const SliceHeader& shared_;
  const Sps& sps_;
  const Pps& pps_;
  SliceCoder coder_;
  CtuWriter ctus_{coder_};
  Contexts wavefront_contexts_;
  Place slice_start_;
  Place segment_start_;
  size_t substream_start_ = 0;
  int collocated_ = 0;
  int break_percent_ = 0;
};

}  // namespace

Status write_random_picture(Dice& dice, Oracle oracle, const NalHeader& nal,
                            const SliceHeader& shared, const Sps& sps, const Pps& pps,
                            std::vector<uint8_t>& stream) {
  return PictureWriter(dice, oracle, nal, shared, sps, pps).write(stream);
}

}  // namespace tesela::generator
