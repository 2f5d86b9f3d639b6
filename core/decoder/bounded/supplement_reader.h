#pragma once

#include <memory>

#include "pixels/supplement.h"
#include "syntax/packet.h"

namespace tesela::bounded {

/// Follows the supplement of a sequence from packet to packet. One that a picture holds stays as
/// it is.
class SupplementReader {
 public:
  /// For a sound key packet, before its units.
  void start() {
    current_ = std::make_shared<const Supplement>();
    has_tables_ = false;
    is_in_step_ = true;
  }
  /// For a packet whose units cannot be trusted.
  void lose() { is_in_step_ = false; }

  Status read(const Unit& unit, const Packing& packing) {
    auto next = std::make_shared<Supplement>(*current_);
    const bool is_padding = unit.type == UnitType::padding_bits;
    TESELA_TRY((is_padding ? read_padding : read_tables)(unit.payload(), packing, *next));
    has_tables_ |= !is_padding;
    current_ = std::move(next);
    return {};
  }

  const std::shared_ptr<const Supplement>& current() const { return current_; }
  Status check(const PixelLayout& layout) const {
    if (!layout.has_tables() || (has_tables_ && is_in_step_)) return {};
    return invalid_data("a picture's ", layout.has_palette() ? "palette" : "table of values",
                        " may be lost");
  }

 private:
  std::shared_ptr<const Supplement> current_ = std::make_shared<const Supplement>();
  bool has_tables_ = false;
  bool is_in_step_ = false;
};

}  // namespace tesela::bounded
