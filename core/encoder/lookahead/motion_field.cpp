#include "encoder/lookahead/motion_field.h"

#include <algorithm>

#include "encoder/block_matcher.h"

namespace tesela {
namespace {

/// The SATD that a bit of a vector is worth, in sixteenths. It keeps the field smooth.
constexpr int kFieldBitCost = 24;
/// A block with less absolute error than this is as good as found.
constexpr uint32_t kFoundError = 32;
/// With no other field to start from, a wider search follows if the error is above this plus a
/// third of the intra cost.
constexpr uint32_t kLostError = 128;

Plane<const uint8_t> samples_of(const SourcePicture& picture, const Block& cell) {
  return picture.reduced.plane<uint8_t>(0).at(cell.x, cell.y);
}

}  // namespace

void MotionField::start(Scheduler& scheduler, const EncoderKernels<uint8_t>& kernels,
                        const Request& request) {
  scheduler_ = &scheduler;
  kernels_ = &kernels;
  request_ = request;
  distance_ = static_cast<int>(request.picture->number - request.reference->number);
  done_.reset();
  scheduler.submit(*this, FieldFactory::kPriority);
}

Vector MotionField::vector_at(int column, int row, Vector vector) const {
  const auto in_cells = [](int quarters) {
    return (quarters + kCellQuarters / 2) >> kLog2CellQuarters;
  };
  return cells_(clip(column + in_cells(vector.x), 0, cells_.columns() - 1),
                clip(row + in_cells(vector.y), 0, cells_.rows() - 1))
      .vector;
}

void MotionField::try_other_starts(int column, int row, BlockMatcher<uint8_t>& matcher) const {
  matcher.try_start({});
  if (row > 0 && column + 1 < cells_.columns()) {
    matcher.try_start(cells_(column + 1, row - 1).vector);
  }
  if (request_.first_leg != nullptr) {
    const Vector first = request_.first_leg->cells_(column, row).vector;
    matcher.try_start(first + request_.second_leg->vector_at(column, row, first));
  }
  if (request_.reverse != nullptr) {
    const Vector guess = Vector() - request_.reverse->cells_(column, row).vector;
    matcher.try_start(Vector() - request_.reverse->vector_at(column, row, guess));
  }
}

uint32_t MotionField::error_with_partner(int column, int row,
                                         Plane<const uint8_t> prediction) const {
  const Block cell = cell_area(column, row);
  const Plane<const uint8_t> source = samples_of(*request_.picture, cell);
  const MotionField& partner = *request_.partner;
  BlockMatcher<uint8_t> matcher(
      *kernels_,
      {source, samples_of(*partner.request_.reference, cell), kCellSize, kCellSize, 8, {}, {}, 0});
  alignas(64) uint8_t samples[kCellSize * kCellSize];
  const Plane<uint8_t> mean{samples, kCellSize};
  kernels_->inter.average_samples(mean, prediction,
                                  matcher.predict(partner.cells_(column, row).vector),
                                  {kCellSize, kCellSize, 0, 0, 8});
  return kernels_->distortion.satd[width_class(kCellSize)](source, mean, kCellSize);
}

FieldCell MotionField::search(int column, int row) const {
  const Block cell = cell_area(column, row);
  const Plane<const uint8_t> source = samples_of(*request_.picture, cell);
  const Vector above = row > 0 ? cells_(column, row - 1).vector : Vector();
  const Vector left = column > 0 ? cells_(column - 1, row).vector : above;
  BlockMatcher<uint8_t> matcher(*kernels_, {source,
                                            samples_of(*request_.reference, cell),
                                            kCellSize,
                                            kCellSize,
                                            8,
                                            VectorRange::within(request_.reference->reduced, cell),
                                            {left, above},
                                            kFieldBitCost});

  matcher.try_start(left);
  const auto is_found = [&] { return matcher.error() < kFoundError; };
  if (!is_found()) {
    matcher.try_start(above);
    try_other_starts(column, row, matcher);
  }
  if (!is_found()) {
    matcher.descend();
    const bool has_seeds = request_.first_leg != nullptr || request_.reverse != nullptr;
    const uint32_t intra_cost = request_.picture->intra_cost(column, row);
    if (!has_seeds && matcher.error() > kLostError + intra_cost / 3) matcher.explore();
  }
  matcher.begin_fractions(false);

  const Vector vector = matcher.best();
  const uint32_t rate = matcher.cost() - matcher.error();
  const Plane<const uint8_t> prediction = matcher.predict(vector);
  const auto satd = kernels_->distortion.satd[width_class(kCellSize)];
  const auto cost = static_cast<uint16_t>(satd(source, prediction, kCellSize) + rate);
  if (request_.partner == nullptr || is_found()) return {vector, cost, UINT16_MAX};
  return {vector, cost, static_cast<uint16_t>(error_with_partner(column, row, prediction) + rate)};
}

Wait MotionField::run(int /*thread*/) {
  for (const SourcePicture* picture : {request_.picture, request_.reference}) {
    if (!picture->analysed.reached(1)) return {&picture->analysed, 1};
  }
  for (const MotionField* field :
       {request_.first_leg, request_.second_leg, request_.reverse, request_.partner}) {
    if (field != nullptr && !field->done_.reached(1)) return {&field->done_, 1};
  }

  const Grid<uint16_t>& intra_cost = request_.picture->intra_cost;
  cells_.resize(intra_cost.columns(), intra_cost.rows());
  total_cost_ = 0;
  for (int row = 0; row < cells_.rows(); ++row) {
    for (int column = 0; column < cells_.columns(); ++column) {
      const FieldCell cell = search(column, row);
      cells_(column, row) = cell;
      const uint16_t partner_cost =
          request_.partner != nullptr ? request_.partner->cells_(column, row).cost : UINT16_MAX;
      total_cost_ += std::min({intra_cost(column, row), cell.cost, cell.bi_cost, partner_cost});
    }
  }
  scheduler_->advance(done_, 1);
  return {};
}

}  // namespace tesela
