#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"

namespace tesela {

/// A picture that has no place in a group yet.
struct Arrival {
  std::shared_ptr<SourcePicture> source;
  FieldPointer to_previous;  ///< Null for the first picture.
  bool starts_scene = false;
  KeyKind key = KeyKind::none;
};

/// Cuts a run of pictures into groups, as long as the motion allows. It works upwards from pairs,
/// so that the motion over each distance starts from the sum of two shorter ones.
class GroupPlanner {
 public:
  explicit GroupPlanner(FieldFactory& fields) : fields_(fields) {}

  /// `run[0]` is the anchor before the run. Appends the others to `plan`, in coding order.
  Status plan(std::span<const Arrival> run, std::deque<PlannedPicture>& plan);

 private:
  /// The pictures after `first`, up to and with `last`.
  struct Span {
    int first = 0;
    int last = 0;
    int halves[2] = {-1, -1};  ///< Indices of spans; a span of one picture has none.
    int height = 0;
    bool is_group = false;
    FieldPointer last_to_first;
    FieldPointer middle_to_last;
  };

  int add_span(int first, int last);
  void start_fields(Span& span);
  Status decide(Span& span);
  void emit(const Span& span, std::deque<PlannedPicture>& plan) const;
  void emit_inside(const Span& span, int layer, std::deque<PlannedPicture>& plan) const;

  FieldFactory& fields_;
  std::span<const Arrival> run_;
  std::vector<Span> spans_;
};

}  // namespace tesela
