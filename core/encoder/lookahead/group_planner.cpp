#include "encoder/lookahead/group_planner.h"

#include <algorithm>

namespace tesela {
namespace {

/// A B picture's residual counts for less than an anchor's, since it is quantised more coarsely.
constexpr float kMiddleWeight = 0.6F;

}  // namespace

int GroupPlanner::add_span(int first, int last) {
  Span span;
  span.first = first;
  span.last = last;
  if (last - first == 1) {
    span.is_group = true;
    span.last_to_first = run_[last].to_previous;
  } else {
    const int middle = (first + last) / 2;
    span.halves[0] = add_span(first, middle);
    span.halves[1] = add_span(middle, last);
    span.height = 1 + spans_[span.halves[1]].height;
    start_fields(span);
  }
  spans_.push_back(std::move(span));
  return static_cast<int>(spans_.size()) - 1;
}

void GroupPlanner::start_fields(Span& span) {
  const Span& early = spans_[span.halves[0]];
  const Span& late = spans_[span.halves[1]];
  span.last_to_first = fields_.start({.picture = run_[span.last].source.get(),
                                      .reference = run_[span.first].source.get(),
                                      .first_leg = late.last_to_first.get(),
                                      .second_leg = early.last_to_first.get()});
  span.middle_to_last = fields_.start({.picture = run_[early.last].source.get(),
                                       .reference = run_[span.last].source.get(),
                                       .reverse = late.last_to_first.get(),
                                       .partner = early.last_to_first.get()});
}

/// The pictures inside the halves cost the same either way, so only two pictures are compared.
Status GroupPlanner::decide(Span& span) {
  TESELA_TRY(fields_.finish(*span.last_to_first));
  if (span.height == 0) return {};
  TESELA_TRY(fields_.finish(*span.middle_to_last));
  const Span& early = spans_[span.halves[0]];
  const Span& late = spans_[span.halves[1]];
  const auto cost = [](const FieldPointer& field) {
    return static_cast<float>(field->total_cost());
  };
  const float apart = cost(early.last_to_first) + cost(late.last_to_first);
  const float together = cost(span.last_to_first) + kMiddleWeight * cost(span.middle_to_last);
  const bool ends_at_key = run_[span.last].key != KeyKind::none;
  span.is_group = (early.is_group || late.is_group) && (together <= apart || ends_at_key);
  return {};
}

void GroupPlanner::emit_inside(const Span& span, int layer,
                               std::deque<PlannedPicture>& plan) const {
  if (span.height == 0) return;
  const Span& early = spans_[span.halves[0]];
  plan.push_back({.source = run_[early.last].source,
                  .layer = layer,
                  .is_referenced = span.height > 1,
                  .to_past = early.last_to_first,
                  .to_future = span.middle_to_last});
  emit_inside(early, layer + 1, plan);
  emit_inside(spans_[span.halves[1]], layer + 1, plan);
}

void GroupPlanner::emit(const Span& span, std::deque<PlannedPicture>& plan) const {
  if (!span.is_group) {
    for (const int half : span.halves) emit(spans_[half], plan);
    return;
  }
  const Arrival& anchor = run_[span.last];
  plan.push_back({.source = anchor.source,
                  .key = anchor.key,
                  .starts_scene = anchor.starts_scene,
                  .to_past = anchor.key == KeyKind::none ? span.last_to_first : nullptr,
                  .to_future = nullptr});
  emit_inside(span, 1, plan);
}

Status GroupPlanner::plan(std::span<const Arrival> run, std::deque<PlannedPicture>& plan) {
  run_ = run;
  add_span(0, static_cast<int>(run.size()) - 1);
  for (Span& span : spans_) TESELA_TRY(decide(span));
  emit(spans_.back(), plan);
  spans_.clear();
  return {};
}

}  // namespace tesela
