#include "encoder/lookahead/motion_field.h"

#include <algorithm>

#include "encoder/block_matcher.h"

namespace tesela {
namespace {

/// The SATD that a bit of a vector is worth, in sixteenths. It keeps the field smooth.
constexpr int kFieldBitCost = 24;
/// A block with less absolute error than this is as good as found.
constexpr uint32_t kFoundError = 32;
constexpr int kExploreRadius = 24;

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
  return cells_(clip(column + ((vector.x + 16) >> 5), 0, cells_.columns() - 1),
                clip(row + ((vector.y + 16) >> 5), 0, cells_.rows() - 1))
      .vector;
}

FieldCell MotionField::search(int column, int row) const {
  const Block block{8 * column, 8 * row, 8, 8};
  const Picture& reference = request_.reference->reduced;
  const Plane<const uint8_t> source =
      request_.picture->reduced.plane<uint8_t>(0).at(block.x, block.y);
  const Vector above = row > 0 ? cells_(column, row - 1).vector : Vector();
  const Vector left = column > 0 ? cells_(column - 1, row).vector : above;
  BlockMatcher<uint8_t> matcher(*kernels_, {source,
                                            reference.plane<uint8_t>(0).at(block.x, block.y),
                                            8,
                                            8,
                                            8,
                                            VectorRange::within(reference, block),
                                            {left, above},
                                            kFieldBitCost});

  matcher.try_start(left);
  const auto is_found = [&] { return matcher.error() < kFoundError; };
  if (!is_found()) {
    matcher.try_start(above);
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
  if (!is_found()) {
    matcher.descend(16);
    const bool has_seeds = request_.first_leg != nullptr || request_.reverse != nullptr;
    const uint32_t intra_cost = request_.picture->intra_cost(column, row);
    if (!has_seeds && matcher.error() > 128 + intra_cost / 3) matcher.explore(kExploreRadius);
  }
  matcher.begin_fractions(false);

  const Vector vector = matcher.best();
  const uint32_t rate = matcher.cost() - matcher.error();
  const auto satd = kernels_->distortion.satd[width_class(8)];
  const Plane<const uint8_t> prediction = matcher.predict(vector);
  const auto cost = static_cast<uint16_t>(satd(source, prediction, 8) + rate);
  if (request_.partner == nullptr || is_found()) return {vector, cost, UINT16_MAX};

  const Picture& other = request_.partner->request_.reference->reduced;
  BlockMatcher<uint8_t> partner(
      *kernels_, {source, other.plane<uint8_t>(0).at(block.x, block.y), 8, 8, 8, {}, {}, 0});
  alignas(64) uint8_t mean[64];
  kernels_->inter.average_samples({mean, 8}, prediction,
                                  partner.predict(request_.partner->cells_(column, row).vector),
                                  {8, 8, 0, 0, 8});
  return {vector, cost, static_cast<uint16_t>(satd(source, {mean, 8}, 8) + rate)};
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
