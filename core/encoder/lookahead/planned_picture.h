#pragma once

#include <array>
#include <memory>

#include "encoder/lookahead/motion_field.h"
#include "encoder/source_picture.h"

namespace tesela {

enum class KeyKind {
  none,
  closed,  ///< IDR: nothing refers across it.
  open,    ///< CRA: the B pictures that lead up to it refer to both sides.
};

inline constexpr int kMaxFilterRadius = 8;

/// A picture with its place in the prediction structure. Pictures are coded in groups: first the
/// group's last picture, its anchor, and then those before it, by halving the gap.
struct PlannedPicture {
  std::shared_ptr<SourcePicture> source;
  KeyKind key = KeyKind::none;
  int layer = 0;  ///< 0 for an anchor, and one more for each halving.
  bool is_referenced = true;
  bool starts_scene = false;
  /// Towards the nearest coded pictures before and after it, where it has them.
  FieldPointer to_past;
  FieldPointer to_future;
  /// The pictures of its scene for the temporal filter: earlier, then later ones, nearest first.
  std::array<std::array<std::shared_ptr<const SourcePicture>, kMaxFilterRadius>, 2> neighbours{};
  /// The estimated bits for a luma sample, over the pictures around this one.
  float typical_rate = 0;

  int64_t number() const { return source->number; }
  bool is_anchor() const { return layer == 0; }
  bool is_key() const { return key != KeyKind::none; }
  bool is_filtered() const { return neighbours[0][0] || neighbours[1][0]; }
  /// The best guide to the motion towards the picture `distance` earlier; later, if that is
  /// negative. Not for a key picture.
  const MotionField& field_towards(int distance) const {
    return distance < 0 && to_future ? *to_future : *to_past;
  }
};

}  // namespace tesela
