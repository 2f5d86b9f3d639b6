#include "bounded/sample_loop.h"

#include <cstring>

#include "bounded/recall.h"

namespace tesela::bounded {
namespace {

static_assert(kLanes == kBlockSide, "each lane takes one row of a block");

/// The blocks by which each row trails the one above, whose taps reach into the next block.
constexpr int kLag = 2;
/// More groups than the rows in flight can touch.
constexpr int kGroupRing = 8;

/// A wavefront of eight rows. In each step every lane codes one span, the width of a block; at the
/// end of its row it goes on eight rows further down.
template <typename Ans>
class Wavefront {
 public:
  using SpanKernel = void (*)(Ans&, const PlaneJob&, const FittedSpans&);

  Wavefront(Ans& ans, const PlaneJob& job, const SpanKernels& kernels, SpanKernel code_spans)
      : ans_(ans),
        job_(job),
        kernels_(kernels),
        code_spans_(code_spans),
        width_(job.samples->width()),
        height_(job.samples->height()),
        columns_(job.modes->columns()),
        period_(std::max(columns_, kLag * kLanes)),
        stride_(job.samples->stride()),
        samples_(job.samples->row(0)),
        errors_(job.errors->row(0)),
        sizes_(job.sizes->row(0)) {}

  void run() {
    job_.samples->fill_top_border(static_cast<int16_t>((job_.bounds.low + job_.bounds.high) >> 1));
    job_.sizes->fill_top_border(0);
    std::array<Cursor, kLanes> cursors;
    for (int lane = 0; lane < kLanes; ++lane) cursors[lane] = {-kLag * lane, lane};
    const int steps = job_.modes->rows() * period_ + kLag * (kLanes - 1);
    for (int step = 0; step < steps; ++step) {
      if (is_inside(cursors[0]) && cursors[0].column % kGroupBlocks == 0) begin_group(cursors[0]);
      int fitted = 0;
      for (int lane = 0; lane < kLanes; ++lane) {
        spans_[lane].count = is_inside(cursors[lane]) ? begin_span(lane, cursors[lane]) : 0;
        fitted |= spans_[lane].count;
      }
      if (fitted != 0) code_spans_(ans_, job_, spans_);
      for (Cursor& cursor : cursors) {
        if (cursor.column == columns_ - 1 || cursor.y == 0) [[unlikely]]
          fill_borders(cursor);
        if (++cursor.column == period_) cursor = {0, cursor.y + kLanes};
      }
    }
  }

 private:
  struct Cursor {
    int column;
    int y;
  };

  bool is_inside(Cursor cursor) const {
    return static_cast<unsigned>(cursor.column) < static_cast<unsigned>(columns_) &&
           cursor.y < height_;
  }

  BlockGroup& group_at(Cursor cursor) {
    const auto first = static_cast<unsigned>(cursor.y >> 3) * divide_up(period_, kGroupBlocks);
    return groups_[(first + static_cast<unsigned>(cursor.column) / kGroupBlocks) % kGroupRing];
  }

  void begin_group(Cursor cursor) {
    const int row = cursor.y / kBlockSide;
    const uint8_t* modes = &(*job_.modes)(cursor.column, row);
    if (*std::max_element(modes, modes + std::min(kGroupBlocks, columns_ - cursor.column)) >=
        kFitted) {
      kernels_.sum_group(job_, cursor.column, row, group_at(cursor));
    }
  }

  /// Codes the span at once unless it is fitted. Returns how many samples are left to code.
  int begin_span(int lane, Cursor cursor) {
    const auto [column, y] = cursor;
    const ptrdiff_t offset = y * stride_ + column * kBlockSide;
    if (column == 0) {
      job_.samples->set_left_border(y, samples_[offset - stride_]);
      job_.sizes->set_left_border(y, sizes_[offset - stride_]);
    }
    const int mode = (*job_.modes)(column, y >> 3);
    if (mode < kStored) {
      repeat(mode, offset);
      return 0;
    }
    const int count = std::min(kBlockSide, width_ - column * kBlockSide);
    if (mode < kFitted) {
      code_exactly(lane, mode, offset, count);
      return 0;
    }
    FittedSpan& span = spans_[lane];
    span.block = column & (kGroupBlocks - 1);
    span.offset = offset;
    span.filters = y == 0 ? &job_.first_row : &job_.filters_at(mode - kFitted, 0, y);
    if (job_.phases > 1)
      span.odd_filters = y == 0 ? span.filters : &job_.filters_at(mode - kFitted, 1, y);
    span.group = y == 0 ? nullptr : &group_at(cursor);
    return count;
  }

  void fill_borders(Cursor cursor) {
    if (!is_inside(cursor)) return;
    const bool is_last = cursor.column == columns_ - 1;
    const int x = cursor.column * kBlockSide;
    for (LevelPlane* plane : {job_.samples, job_.sizes}) {
      if (is_last) plane->extend_right(cursor.y);
      if (cursor.y > 0) continue;
      plane->extend_up(x - LevelPlane::kReach,
                       is_last ? width_ + LevelPlane::kFarBorder : x + kBlockSide);
    }
  }

  /// It may write past the end of the row, into the border.
  void repeat(int mode, ptrdiff_t offset) {
    int16_t* out = samples_ + offset;
    if (mode == kRepeatLeft) {
      std::fill_n(out, kBlockSide, int16_t{out[-1]});
    } else {
      const int16_t* from = mode == kCopy ? job_.nearest->row(0) + offset : out - stride_;
      std::memcpy(out, from, kBlockSide * sizeof *out);
    }
    std::fill_n(errors_ + offset, kBlockSide, 0);
    std::fill_n(sizes_ + offset, kBlockSide, 0);
  }

  [[gnu::noinline]] void code_exactly(int lane, int mode, ptrdiff_t offset, int count) {
    const Bounds& bounds = job_.bounds;
    [[maybe_unused]] Lane<Ans> coder{ans_, lane};
    if constexpr (kCodes<Ans>) {
      if (mode == kRecalled) return job_.recall->code(coder, job_, offset, count);
    }
    for (ptrdiff_t at = offset; at < offset + count; ++at) {
      int level = Ans::kReads ? bounds.low : job_.source->row(0)[at];
      if constexpr (kCodes<Ans>) {
        const int bits = ceil_log2(bounds.high - bounds.low + 1);
        level = std::min(bounds.low + code_bits(coder, level - bounds.low, bits), bounds.high);
      }
      samples_[at] = static_cast<int16_t>(level);
      errors_[at] = 0;
      sizes_[at] = clip_int16(4 * std::abs(level - samples_[at - 1]));
    }
  }

  Ans& ans_;
  const PlaneJob& job_;
  const SpanKernels& kernels_;
  const SpanKernel code_spans_;
  const int width_;
  const int height_;
  const int columns_;
  const int period_;  ///< The steps from one row of a lane to its next.
  const ptrdiff_t stride_;
  int16_t* const samples_;
  int16_t* const errors_;
  int16_t* const sizes_;
  FittedSpans spans_;
  std::array<BlockGroup, kGroupRing> groups_;
};

}  // namespace

void SampleLoops::read(AnsDecoder& ans, const PlaneJob& job) const {
  Wavefront(ans, job, kernels_, kernels_.read).run();
}

void SampleLoops::write(AnsEncoder& ans, const PlaneJob& job) const {
  Wavefront(ans, job, kernels_, kernels_.write).run();
}

void SampleLoops::rehearse(const PlaneJob& job) const {
  Rehearsal nothing;
  Wavefront(nothing, job, kernels_, kernels_.rehearse).run();
}

}  // namespace tesela::bounded
