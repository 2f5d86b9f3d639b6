#pragma once

#include <cstdint>
#include <memory>
#include <tuple>
#include <vector>

#include "base/scheduler.h"
#include "coding/deblocking.h"
#include "coding/sao.h"
#include "decoder/coded_picture.h"
#include "decoder/picture_parser.h"
#include "decoder/row_reconstructor.h"

namespace tesela {

/// One object for each sample type, made when it is first needed.
template <template <typename> typename Tool>
class ForEachPixel {
 public:
  template <typename Pixel>
  Tool<Pixel>& get(InstructionSet set) {
    auto& tool = std::get<std::unique_ptr<Tool<Pixel>>>(tools_);
    if (!tool) tool = std::make_unique<Tool<Pixel>>(set);
    return *tool;
  }

 private:
  std::tuple<std::unique_ptr<Tool<uint8_t>>, std::unique_ptr<Tool<uint16_t>>> tools_;
};

/// What the jobs of a decoder share.
struct Workshop {
  Scheduler scheduler;
  InstructionSet instruction_set = InstructionSet::scalar;
  bool exports_blocks = false;
  std::vector<ForEachPixel<RowReconstructor>> reconstructors;  ///< By thread.
};

/// Decodes one picture at a time, as two tasks. Its PictureParser turns rows into commands. The job
/// itself carries them out once the reference lines are there, and filters each row while it is in
/// cache.
class PictureJob final : private Task {
 public:
  explicit PictureJob(Workshop& workshop)
      : workshop_(workshop),
        parser_(coded_, parsed_, workshop.scheduler, workshop.instruction_set) {}

  /// To fill in before `start`.
  CodedPicture& coded() { return coded_; }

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

  Workshop& workshop_;
  CodedPicture coded_;
  ParsedPicture parsed_;
  PictureParser parser_;
  ForEachPixel<Filters> filters_;
  int row_ = 0;
  Progress finished_;
};

}  // namespace tesela
