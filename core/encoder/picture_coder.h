#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <optional>

#include "encoder/picture_error.h"
#include "encoder/picture_job.h"
#include "encoder/search/ctu_search.h"
#include "encoder/slice_finisher.h"
#include "syntax/sei.h"

namespace tesela {

/// What the pictures in flight share.
template <typename Pixel>
struct Workshop {
  Workshop(const Config& configuration, const Sps& sequence, Scheduler& tasks, InstructionSet set)
      : config(configuration),
        sps(sequence),
        scheduler(tasks),
        instruction_set(set),
        kernels(set) {}

  const Config& config;
  const Sps& sps;
  Scheduler& scheduler;
  InstructionSet instruction_set;
  EncoderKernels<Pixel> kernels;
  std::vector<std::unique_ptr<CtuSearch<Pixel>>> searches;  ///< One for each thread.
};

/// The tasks that code one picture: a search for each CTU row, which follows the row above and the
/// rows of its references, and one task that finishes the rows in order.
template <typename Pixel>
class PictureCoder {
 public:
  explicit PictureCoder(Workshop<Pixel>& workshop);

  PictureJob& job() { return job_; }
  /// Pictures with a lower `order` go first.
  void start(int64_t order);
  /// Makes `done` come soon, with no result. Abandon the pictures that refer to this one first.
  void abandon() { is_abandoned_ = true; }
  /// Reaches 1 when the functions below are valid.
  const Progress& done() const { return done_; }

  const SliceFinisher<Pixel>& result() const { return finisher_; }
  const std::optional<PictureHash>& hash() const { return hash_; }
  /// Zero unless the settings ask for them.
  const SquaredErrors& squared_errors() const { return squared_errors_; }

 private:
  struct Row : Task {
    Wait run(int thread) override { return owner->search_row(*this, thread); }

    PictureCoder* owner = nullptr;
    int index = 0;
    bool has_source = false;
    bool has_started = false;
    Progress searched;  ///< In CTUs.
    RowState state;
    RowState for_next_row;
    CodedRow coded;
  };

  struct Finish : Task {
    Wait run(int /*thread*/) override { return owner->finish_rows(); }

    PictureCoder* owner = nullptr;
  };

  int reach_of(int row) const;
  Wait begin_row(Row& row);
  Wait search_row(Row& row, int thread);
  void publish_units(const Row& row, int column, size_t first_unit);
  Wait finish_rows();

  Workshop<Pixel>& workshop_;
  PictureJob job_;
  PictureContext context_;
  Picture filtered_;
  BlockMap map_;
  FilterMap filters_;
  std::deque<Row> rows_;
  Finish finish_;
  SliceFinisher<Pixel> finisher_;
  int finished_rows_ = 0;
  int final_lines_ = 0;
  std::optional<PictureHash> hash_;
  SquaredErrors squared_errors_{};
  std::atomic<bool> is_abandoned_ = false;
  Progress done_;
};

}  // namespace tesela
