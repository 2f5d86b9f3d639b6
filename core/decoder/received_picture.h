#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/scheduler.h"
#include "base/status.h"
#include "bitstream/nal.h"
#include "coding/block_map.h"
#include "coding/filter_map.h"
#include "coding/references.h"
#include "decoder/commands.h"
#include "decoder/frame.h"
#include "decoder/picture_buffer.h"
#include "decoder/received_sets.h"
#include "syntax/sei.h"

namespace tesela {

struct Segment {
  Rbsp rbsp;
  std::span<const uint8_t> data;  ///< The part of `rbsp` after the header.
  SliceHeader header;
  SliceContext context;
  int first_ctu = 0;  ///< In coding order.
};

/// All the input for decoding one picture. It does not change once decoding has begun.
struct ReceivedPicture {
  std::shared_ptr<const ActiveSets> sets;
  std::shared_ptr<Frame> frame;
  UsedReferences references;
  /// The first `segment_count` are in use, in coding order; the rest are kept for their memory.
  std::vector<std::unique_ptr<Segment>> segments;
  int segment_count = 0;
  Status missing_reference;
  std::optional<PictureHash> hash;  ///< Only if it is to be verified.
};

/// What parsing hands to reconstruction.
struct ParsedPicture {
  /// The rows of all tiles are counted in coding order.
  RowCommands& commands(int tile_row) { return ring[tile_row % ring_size]; }

  BlockMap map;
  FilterMap filters;
  /// Parsing runs at most `ring_size` rows ahead. Mostly that is few, so commands stay in cache.
  std::vector<RowCommands> ring;
  int ring_size = 1;
  Progress written_rows;
  Progress consumed_rows;

  Status damage;  ///< The first that was found.
  /// A bit for each Reference::identity that the picture depends on.
  uint32_t needed_references = 0;
};

}  // namespace tesela
