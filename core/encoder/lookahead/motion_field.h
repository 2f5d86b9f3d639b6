#pragma once

#include <cstdint>
#include <memory>

#include "base/pool.h"
#include "base/scheduler.h"
#include "encoder/kernels.h"
#include "encoder/source_picture.h"
#include "syntax/motion.h"

namespace tesela {

/// A cell is 2 to this power long in the units of a vector, which are quarter samples.
inline constexpr int kLog2CellQuarters = 5;
inline constexpr int kCellQuarters = 1 << kLog2CellQuarters;
static_assert(kCellQuarters == 4 * kCellSize);

/// In the reduced picture.
constexpr Block cell_area(int column, int row) {
  return {kCellSize * column, kCellSize * row, kCellSize, kCellSize};
}

template <typename Pixel>
class BlockMatcher;

struct FieldCell {
  Vector vector;     ///< In quarter samples of the reduced picture.
  uint16_t cost;     ///< SATD and the vector's bits.
  uint16_t bi_cost;  ///< Together with the field's partner, if it has one.
};

/// The motion of a reduced picture towards one other, and the task that finds it.
class MotionField : public Task {
 public:
  /// The pictures, and the fields that the search builds on, must outlive the search.
  struct Request {
    const SourcePicture* picture = nullptr;
    const SourcePicture* reference = nullptr;
    /// From `picture` to somewhere on the way, and from there to `reference`.
    const MotionField* first_leg = nullptr;
    const MotionField* second_leg = nullptr;
    const MotionField* reverse = nullptr;  ///< From `reference` to `picture`.
    const MotionField* partner = nullptr;  ///< From `picture` in the other direction of time.
  };

  void start(Scheduler& scheduler, const EncoderKernels<uint8_t>& kernels, const Request& request);
  Wait run(int thread) override;

  const Progress& done() const { return done_; }
  const Grid<FieldCell>& cells() const { return cells_; }
  /// The sum over all cells of the cheapest of intra, this field and its partner.
  int64_t total_cost() const { return total_cost_; }
  /// The picture's number minus the reference's.
  int distance() const { return distance_; }

 private:
  FieldCell search(int column, int row) const;
  void try_other_starts(int column, int row, BlockMatcher<uint8_t>& matcher) const;
  /// The SATD of the mean of `prediction` and the partner's.
  uint32_t error_with_partner(int column, int row, Plane<const uint8_t> prediction) const;
  /// The vector of the cell nearest to where `vector` points from cell (column, row).
  Vector vector_at(int column, int row, Vector vector) const;

  Scheduler* scheduler_ = nullptr;
  const EncoderKernels<uint8_t>* kernels_ = nullptr;
  Request request_;
  Progress done_;
  Grid<FieldCell> cells_;
  int64_t total_cost_ = 0;
  int distance_ = 0;
};

using FieldPointer = std::shared_ptr<const MotionField>;

/// Starts the searches of the lookahead, and recycles their memory.
class FieldFactory {
 public:
  /// Before all pictures that are being coded, since the caller's thread waits for these tasks.
  static constexpr int64_t kPriority = -1;

  FieldFactory(Scheduler& scheduler, InstructionSet set) : scheduler_(scheduler), kernels_(set) {}

  /// Hold the field until it is done.
  FieldPointer start(const MotionField::Request& request) {
    const std::shared_ptr<MotionField> field = pool_.acquire();
    field->start(scheduler_, kernels_, request);
    return field;
  }
  Status finish(const MotionField& field) { return scheduler_.help_until(field.done(), 1); }

 private:
  Scheduler& scheduler_;
  EncoderKernels<uint8_t> kernels_;
  Pool<MotionField> pool_;
};

}  // namespace tesela
