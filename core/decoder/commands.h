#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "base/plane.h"
#include "coding/neighbours.h"
#include "coding/references.h"
#include "coding/residual.h"
#include "coding/strip_prediction.h"
#include "dsp/transform.h"
#include "syntax/motion.h"
#include "syntax/vector_residual.h"

namespace tesela {

// Parsing turns a row of CTUs into commands, which reconstruction carries out. They are valid
// whatever the stream held, so reconstruction checks nothing.

/// Predicts all planes of a block from other pictures.
struct InterCommand {
  uint16_t x;
  uint16_t y;
  uint16_t width;
  uint16_t height;
  Motion motion;

  Block area() const { return {x, y, width, height}; }
};

/// Mixes strips into a unit that an InterCommand has predicted.
struct StripCommand {
  CodingBlock unit;
  Strips strips;
  StripMotions motions;

  /// Calls `visit(area, motion)` for each strip.
  template <typename Visit>
  void for_each_strip(Visit visit) const {
    for (const int side : {kLeftStrip, kTopStrip}) {
      if (strips.has(side)) visit(strip_area(unit, strips, side), motions[side]);
    }
  }
};

/// What a BlockCommand of the kind `vectors` adds.
struct VectorCommand {
  VectorResidual residual;
  int scale;  ///< See `dequant_scale`.
};

/// Dequantised, or a PCM sample.
struct Coefficient {
  uint16_t position;  ///< In raster order.
  int16_t value;
};

enum class ResidualKind : uint8_t { none, transformed, untransformed, pcm, wide, tall, vectors };

/// Predicts a square of one plane from its edge, or adds a residual to it, or both.
struct BlockCommand {
  static constexpr uint8_t kNotIntra = 255;

  uint16_t x;  ///< In samples of the plane, as is `y`.
  uint16_t y;
  uint8_t plane;
  uint8_t log2_size;
  uint8_t intra_mode;
  ResidualKind residual;
  uint16_t coefficient_count;
  CoefficientExtent extent;
  Untransformed untransformed;
  /// For chroma, ResScaleVal. For luma, nonzero if chroma may need its residual.
  int8_t cross_component;
};

struct CtuCommand {
  const SliceContext* slice;
  /// As the parser saw it, since by now it may be writing the next tile into the map.
  Neighbourhood around;
  uint16_t inter_count;
  uint16_t strip_count;
  uint16_t block_count;
};

/// A list that checks for room once for many items, and touches no memory before it is used.
template <typename Item>
class CommandList {
 public:
  void clear() { end_ = items_.get(); }
  void make_room(size_t count) {
    const size_t used = size();
    if (used + count <= capacity_) return;
    const size_t capacity = 2 * used + count;
    auto larger = std::make_unique_for_overwrite<Item[]>(capacity);
    end_ = std::copy_n(items_.get(), used, larger.get());
    items_ = std::move(larger);
    capacity_ = capacity;
  }

  Item& add(const Item& item) { return *end_++ = item; }
  /// Takes over items that were written at `end()`.
  void grow(size_t count) { end_ += count; }

  size_t size() const { return end_ - items_.get(); }
  const Item* begin() const { return items_.get(); }
  Item* end() const { return end_; }

 private:
  std::unique_ptr<Item[]> items_;
  Item* end_ = nullptr;
  size_t capacity_ = 0;
};

/// For one row of one tile.
class RowCommands {
 public:
  void restart(int column, int ctu_row) {
    first_column = column;
    row = ctu_row;
    ctus.clear();
    inter.clear();
    strips.clear();
    blocks.clear();
    vectors.clear();
    coefficients.clear();
    reference_rows = {};
  }

  /// Makes room for all that a CTU can hold.
  void begin_ctu(int log2_size) {
    const size_t samples = size_t{1} << 2 * log2_size;
    ctus.make_room(1);
    inter.make_room(samples / 32);
    blocks.make_room(3 * samples / 16);
    coefficients.make_room(3 * samples);
    inter_start_ = inter.size();
    strips_start_ = strips.size();
    blocks_start_ = blocks.size();
  }

  void end_ctu(const SliceContext& slice, const Neighbourhood& around) {
    ctus.add({&slice, around, static_cast<uint16_t>(inter.size() - inter_start_),
              static_cast<uint16_t>(strips.size() - strips_start_),
              static_cast<uint16_t>(blocks.size() - blocks_start_)});
  }

  void add_inter(const Block& block, const Motion& motion) {
    inter.add({static_cast<uint16_t>(block.x), static_cast<uint16_t>(block.y),
               static_cast<uint16_t>(block.width), static_cast<uint16_t>(block.height), motion});
    need_rows(block, motion);
  }

  void add_strips(const StripCommand& command) {
    strips.make_room(1);
    strips.add(command).for_each_strip(
        [this](const Block& area, const Motion& motion) { need_rows(area, motion); });
  }

  /// The block has no residual until the caller gives it one.
  BlockCommand& add_block(int plane, int x, int y, int log2_size, int intra_mode) {
    return blocks.add({static_cast<uint16_t>(x),
                       static_cast<uint16_t>(y),
                       static_cast<uint8_t>(plane),
                       static_cast<uint8_t>(log2_size),
                       static_cast<uint8_t>(intra_mode),
                       ResidualKind::none,
                       0,
                       {},
                       {},
                       0});
  }

  int end_column() const { return first_column + static_cast<int>(ctus.size()); }

  int first_column = 0;
  int row = 0;
  CommandList<CtuCommand> ctus;
  CommandList<InterCommand> inter;
  CommandList<StripCommand> strips;
  CommandList<BlockCommand> blocks;
  CommandList<VectorCommand> vectors;
  CommandList<Coefficient> coefficients;
  /// By Reference::identity, how many luma rows of that picture the commands read. It may exceed
  /// the picture's height.
  std::array<int, kMaxReferences + 1> reference_rows{};

 private:
  void need_rows(const Block& block, const Motion& motion) {
    constexpr int kFilterReach = 4;
    for (int list = 0; list < 2; ++list) {
      const int bottom = std::max(block.y + block.height + (motion.vector[list].y >> 2), 0);
      int& rows = reference_rows[motion.identity[list]];
      rows = std::max(rows, bottom + kFilterReach);
    }
  }

  size_t inter_start_ = 0;
  size_t strips_start_ = 0;
  size_t blocks_start_ = 0;
};

}  // namespace tesela
