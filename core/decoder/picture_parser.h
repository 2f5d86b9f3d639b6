#pragma once

#include "base/scheduler.h"
#include "coding/tile_layout.h"
#include "decoder/ctu_reader.h"
#include "decoder/received_picture.h"
#include "decoder/slice_state.h"
#include "decoder/workshop.h"

namespace tesela {

/// Reads the slice data of a picture, in coding order, and conceals the CTUs that it lacks. It
/// needs no samples, so it waits only for the motion of the collocated picture, and for room.
class PictureParser final : public Task {
 public:
  PictureParser(const ReceivedPicture& coded, ParsedPicture& parsed, DecoderWorkshop& workshop)
      : coded_(coded),
        parsed_(parsed),
        workshop_(workshop),
        reader_(state_, workshop.instruction_set) {}

  /// Before it is submitted.
  void prepare();
  /// Its last act is to raise ParsedPicture::written_rows to all rows.
  Wait run(int thread) override;

 private:
  void use_slice(const SliceContext& slice);
  void begin_segment();
  Wait needs() const;
  void begin_ctu(int slice_id);
  bool starts_substream() const;
  void begin_substream();
  void read_ctu();
  void conceal_ctu();
  void end_ctu();
  void report(const char* damage);
  void finish_row();

  const ReceivedPicture& coded_;
  ParsedPicture& parsed_;
  DecoderWorkshop& workshop_;
  SliceState state_;
  CtuReader reader_;
  Contexts wavefront_contexts_{};

  TileLayout::Place place_;
  int index_ = 0;     ///< Of `place_`, in coding order.
  int tile_row_ = 0;  ///< See ParsedPicture::commands.
  int next_segment_ = 0;
  const Segment* segment_ = nullptr;  ///< Null while there is nothing to read.
  bool is_slice_intact_ = false;      ///< Whether a dependent segment can follow.
  const Frame* collocated_ = nullptr;

  SliceParameters concealment_header_;
  SliceContext concealment_;
};

}  // namespace tesela
