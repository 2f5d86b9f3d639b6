#include "encoder/lookahead/propagation.h"

#include <algorithm>
#include <cmath>

#include "base/arithmetic.h"
#include "encoder/rate/quantiser.h"

namespace tesela {
namespace {

/// The SATD of a cell, in quantiser steps, at which half of an inherited error gets corrected.
constexpr float kCorrectedCost = 24;
/// The weight of the part of a block that is predictable at all, beside what stays uncorrected.
constexpr float kRatioShare = 0.4F;
/// Of the pictures beyond the plan, the share that is taken to go on inheriting.
constexpr float kTailShare = 0.8F;
/// The square of a block's own step is taken to fall with this power of its importance.
constexpr float kImportancePower = 0.6F;
/// A cell whose costs in the two directions differ by less than this inherits from both.
constexpr int kAlikeCosts = 16;

/// Shares `amount` among the four cells that the block at `vector` from a cell overlaps.
void spread(Grid<float>& importance, int column, int row, Vector vector, float amount) {
  if (vector == Vector()) {
    importance(column, row) += amount;
    return;
  }
  const float right = static_cast<float>(vector.x & (kCellQuarters - 1)) / kCellQuarters;
  const float lower = static_cast<float>(vector.y & (kCellQuarters - 1)) / kCellQuarters;
  const auto add = [&](int across, int down, float share) {
    const int x = column + (vector.x >> kLog2CellQuarters) + across;
    const int y = row + (vector.y >> kLog2CellQuarters) + down;
    if (x >= 0 && x < importance.columns() && y >= 0 && y < importance.rows()) {
      importance(x, y) += amount * share;
    }
  };
  add(0, 0, (1 - right) * (1 - lower));
  add(1, 0, right * (1 - lower));
  add(0, 1, (1 - right) * lower);
  add(1, 1, right * lower);
}

/// The part of a reference's error that shows in a block predicted from it. A residual far below
/// the block's quantiser step is never coded, so all of the error stays.
float inherited_share(float inter_cost, float intra_cost, float importance, float base_step) {
  if (inter_cost >= intra_cost) return 0;
  const float predictable = 1 - inter_cost / intra_cost;
  const float steps = inter_cost / (kCorrectedCost * base_step);
  const float uncorrected =
      1 / (1 + steps * steps * portable_exp2(kImportancePower * rough_log2(importance)));
  return kRatioShare * predictable + (1 - kRatioShare) * uncorrected;
}

Grid<float>* importance_of(const std::deque<PlannedPicture>& plan, const PlannedPicture& picture,
                           const FieldPointer& field) {
  if (!field) return nullptr;
  const auto found =
      std::ranges::find(plan, picture.number() - field->distance(), &PlannedPicture::number);
  return found == plan.end() ? nullptr : &found->source->importance;
}

void pass_to_references(const std::deque<PlannedPicture>& plan, const PlannedPicture& picture,
                        float base_step) {
  Grid<float>* const past = importance_of(plan, picture, picture.to_past);
  Grid<float>* const future = importance_of(plan, picture, picture.to_future);
  if (past == nullptr && future == nullptr) return;
  const SourcePicture& source = *picture.source;
  constexpr FieldCell kNone{{}, UINT16_MAX, UINT16_MAX};
  for (int row = 0; row < source.importance.rows(); ++row) {
    for (int column = 0; column < source.importance.columns(); ++column) {
      const FieldCell early = picture.to_past->cells()(column, row);
      const FieldCell late = picture.to_future ? picture.to_future->cells()(column, row) : kNone;
      const int single_cost = std::min(early.cost, late.cost);
      const float importance = source.importance(column, row);
      const float amount =
          importance * inherited_share(static_cast<float>(std::min<int>(single_cost, late.bi_cost)),
                                       source.intra_cost(column, row), importance, base_step);
      const bool uses_both = late.bi_cost <= single_cost + single_cost / 8 ||
                             std::abs(early.cost - late.cost) < kAlikeCosts;
      const float past_share = uses_both ? 0.5F : static_cast<float>(early.cost < late.cost);
      if (past != nullptr && past_share > 0) {
        spread(*past, column, row, early.vector, amount * past_share);
      }
      if (future != nullptr && past_share < 1) {
        spread(*future, column, row, late.vector, amount * (1 - past_share));
      }
    }
  }
}

/// Supposes that the pictures beyond the plan inherit from its last anchor as that did itself.
void extrapolate(const PlannedPicture& anchor, int pictures_beyond, float base_step) {
  if (!anchor.to_past) return;
  SourcePicture& source = *anchor.source;
  const float heirs = kTailShare * static_cast<float>(pictures_beyond);
  for (int row = 0; row < source.importance.rows(); ++row) {
    for (int column = 0; column < source.importance.columns(); ++column) {
      const float visibility = source.visibility(column, row);
      const float share =
          inherited_share(anchor.to_past->cells()(column, row).cost, source.intra_cost(column, row),
                          visibility * (1 + heirs), base_step);
      source.importance(column, row) += visibility * heirs * share * share;
    }
  }
}

}  // namespace

void propagate_importance(const std::deque<PlannedPicture>& plan, float base_qp,
                          int pictures_beyond) {
  const float base_step = step_of(base_qp);
  for (const PlannedPicture& picture : plan)
    picture.source->importance = picture.source->visibility;
  const auto last_anchor = std::find_if(plan.rbegin(), plan.rend(),
                                        [](const auto& picture) { return picture.is_anchor(); });
  if (pictures_beyond > 0) extrapolate(*last_anchor, pictures_beyond, base_step);
  for (auto picture = plan.rbegin(); picture != plan.rend(); ++picture) {
    pass_to_references(plan, *picture, base_step);
  }
}

}  // namespace tesela
