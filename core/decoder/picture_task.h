#pragma once

#include "base/scheduler.h"
#include "coding/deblocking.h"
#include "coding/sao.h"
#include "decoder/picture_parser.h"
#include "decoder/received_picture.h"
#include "decoder/workshop.h"

namespace tesela {

/// Decodes one picture at a time, as two tasks. Its PictureParser turns rows into commands. This
/// task carries them out once the reference lines are there, and filters each row while it is in
/// cache.
class PictureTask final : private Task {
 public:
  explicit PictureTask(DecoderWorkshop& workshop)
      : workshop_(workshop), parser_(coded_, parsed_, workshop) {}

  /// To fill in before `start`.
  ReceivedPicture& coded() { return coded_; }

  void start();
  /// Helps until the picture is complete.
  Status finish();

  // After `finish`.
  const Status& damage() const { return parsed_.damage; }
  /// Whether it was predicted from a reference that is missing or corrupt.
  bool inherits_damage() const;
  /// Lets go of the pictures and parameter sets.
  void release();

 private:
  template <typename Pixel>
  struct Filters {
    explicit Filters(InstructionSet set) : deblocker(set), sao(set) {}

    Deblocker<Pixel> deblocker;
    SaoFilter<Pixel> sao;
  };

  Wait run(int thread) override;
  Wait needs();
  template <typename Pixel>
  void rebuild_row(int thread);

  DecoderWorkshop& workshop_;
  ReceivedPicture coded_;
  ParsedPicture parsed_;
  PictureParser parser_;
  ForEachPixel<Filters> filters_;
  int tile_row_ = 0;  ///< See ParsedPicture::commands.
  Progress finished_;
};

}  // namespace tesela
