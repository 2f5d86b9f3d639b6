#pragma once

#include <memory>
#include <span>

#include "base/status.h"
#include "bitstream/bit_writer.h"
#include "bounded/layout.h"
#include "pixels/packing.h"
#include "syntax/sps.h"

namespace tesela::bounded {

inline constexpr int kMaxDepth = 16;

/// The header of a range-bounded sequence.
struct Sequence {
  PictureFormat format;
  Layout layout;
  Vui vui;  ///< Only its signal and timing are sent.
  /// It gives `format`. One with a planar twin is not in the header, but in a unit of its own.
  std::shared_ptr<const Packing> packing = nullptr;
};

Status write_sequence(Sequence sequence, BitWriter& bits);
Status read_sequence(std::span<const uint8_t> payload, Sequence& sequence);

/// The fewest bytes that a key packet may have. A flat picture of any size would fit in a few, and
/// could make a decoder allocate gigabytes.
size_t least_key_packet_size(const PictureFormat& format);

/// All that SEI messages need of an SPS. With `has_fields`, picture timing gives the field order.
Sps sps_for_messages(bool has_fields);

}  // namespace tesela::bounded
