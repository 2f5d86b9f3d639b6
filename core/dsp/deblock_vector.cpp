// Each 128-bit block of a vector holds one EdgePiece: eight lines, in 16-bit lanes.

#include <algorithm>
#include <array>
#include <cstddef>

#include "dsp/deblock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/deblock_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

using Words = hn::ScalableTag<int16_t>;
using Vec = hn::Vec<Words>;
using Mask = hn::Mask<Words>;
constexpr Words kWords;
constexpr size_t kPieces = hn::MaxLanes(kWords) / 8;

template <typename Pixel>
using Pixels = hn::Rebind<Pixel, Words>;

/// Fills a vector with equally long runs of samples, one at `offset` from each of `starts`.
template <size_t kRuns, typename D>
HWY_INLINE hn::Vec<D> gather(D d, hn::TFromD<D>* const* starts, ptrdiff_t offset) {
  if constexpr (kRuns == 1) {
    return hn::LoadU(d, starts[0] + offset);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather<kRuns / 2>(half, starts + kRuns / 2, offset),
                       gather<kRuns / 2>(half, starts, offset));
  }
}

template <size_t kRuns, typename D>
HWY_INLINE void scatter(D d, hn::Vec<D> samples, hn::TFromD<D>* const* starts, ptrdiff_t offset) {
  if constexpr (kRuns == 1) {
    hn::StoreU(samples, d, starts[0] + offset);
  } else {
    const hn::Half<D> half;
    scatter<kRuns / 2>(half, hn::LowerHalf(half, samples), starts, offset);
    scatter<kRuns / 2>(half, hn::UpperHalf(half, samples), starts + kRuns / 2, offset);
  }
}

/// Hides a value from the compiler, which would otherwise keep dozens of addresses on the stack
/// between the loads and the stores.
HWY_INLINE ptrdiff_t opaque(ptrdiff_t offset) {
  asm volatile("" : "+r"(offset));
  return offset;
}

template <typename Pixel, size_t kRuns>
HWY_INLINE Vec load_row(const std::array<Pixel*, kRuns>& starts, ptrdiff_t offset) {
  const auto samples = gather<kRuns>(Pixels<Pixel>(), starts.data(), opaque(offset));
  if constexpr (sizeof(Pixel) == 1) {
    return hn::PromoteTo(kWords, samples);
  } else {
    return hn::BitCast(kWords, samples);
  }
}

template <typename Pixel, size_t kRuns>
HWY_INLINE void store_pair(Vec first, Vec second, const std::array<Pixel*, kRuns>& starts,
                           ptrdiff_t first_offset, ptrdiff_t second_offset) {
  const ptrdiff_t offsets[2] = {opaque(first_offset), opaque(second_offset)};
  const hn::Repartition<Pixel, Words> d;
  if constexpr (sizeof(Pixel) == 1) {
    constexpr size_t kPerPiece = kRuns / kPieces;
    std::array<Pixel*, 2 * kRuns> both;
    for (size_t run = 0; run < kRuns; ++run) {
      const size_t place = run + run / kPerPiece * kPerPiece;
      both[place] = starts[run] + offsets[0];
      both[place + kPerPiece] = starts[run] + offsets[1];
    }
    scatter<2 * kRuns>(d, pack_blocks(d, first, second), both.data(), 0);
  } else {
    scatter<kRuns>(d, hn::BitCast(d, first), starts.data(), offsets[0]);
    scatter<kRuns>(d, hn::BitCast(d, second), starts.data(), offsets[1]);
  }
}

/// Leaves the interleaved lower halves of each block in `a`, and the upper ones in `b`.
template <typename Lane>
HWY_INLINE void interleave(Vec& a, Vec& b) {
  const hn::Repartition<Lane, Words> d;
  const auto first = hn::BitCast(d, a);
  const auto second = hn::BitCast(d, b);
  a = hn::BitCast(kWords, hn::InterleaveLower(d, first, second));
  b = hn::BitCast(kWords, hn::InterleaveUpper(d, first, second));
}

/// Makes `a` to `d` hold columns 0 and 1, 2 and 3, 4 and 5, 6 and 7 of what were four rows.
HWY_INLINE void pair_columns(Vec& a, Vec& b, Vec& c, Vec& d) {
  interleave<uint16_t>(a, b);
  interleave<uint16_t>(c, d);
  interleave<uint32_t>(a, c);
  interleave<uint32_t>(b, d);
  const Vec second = c;
  c = b;
  b = second;
}

/// The samples on one side of an edge, counted away from it.
struct Side {
  Vec s0, s1, s2, s3;
};

/// Transposes the 8x8 samples of each block, whose rows are p.s3 to q.s3.
HWY_INLINE void transpose(Side& p, Side& q) {
  Side top{p.s3, p.s2, p.s1, p.s0};
  Side bottom = q;
  pair_columns(top.s0, top.s1, top.s2, top.s3);
  pair_columns(bottom.s0, bottom.s1, bottom.s2, bottom.s3);
  interleave<uint64_t>(top.s0, bottom.s0);
  interleave<uint64_t>(top.s1, bottom.s1);
  interleave<uint64_t>(top.s2, bottom.s2);
  interleave<uint64_t>(top.s3, bottom.s3);
  p = {bottom.s1, top.s1, bottom.s0, top.s0};
  q = {top.s2, bottom.s2, top.s3, bottom.s3};
}

/// Transposes the two 4x4 squares of each block.
HWY_INLINE void transpose_halves(Vec& a, Vec& b, Vec& c, Vec& d) {
  Side pairs{a, b, c, d};
  pair_columns(pairs.s0, pairs.s1, pairs.s2, pairs.s3);
  interleave<uint64_t>(pairs.s0, pairs.s2);
  interleave<uint64_t>(pairs.s1, pairs.s3);
  a = pairs.s0;
  b = pairs.s2;
  c = pairs.s1;
  d = pairs.s3;
}

/// Fills the first segment of each block with its lane `kFirst`, and the second with `kSecond`.
template <int kFirst, int kSecond = kFirst>
HWY_INLINE Vec spread(Vec v) {
  constexpr int16_t kA = 0x0100 + 0x0202 * kFirst;
  constexpr int16_t kB = 0x0100 + 0x0202 * kSecond;
  alignas(16) static constexpr int16_t kBytes[8] = {kA, kA, kA, kA, kB, kB, kB, kB};
  return hn::TableLookupBytes(v, hn::LoadDup128(kWords, kBytes));
}

HWY_INLINE Vec first_lines(Vec v) { return spread<0, 4>(v); }
HWY_INLINE Vec last_lines(Vec v) { return spread<3, 7>(v); }
HWY_INLINE Vec constant(int value) { return hn::Set(kWords, static_cast<int16_t>(value)); }
HWY_INLINE Vec twice(Vec v) { return v + v; }
HWY_INLINE Vec within(Vec v, Vec limit) { return hn::Min(hn::Max(v, hn::Neg(limit)), limit); }

HWY_INLINE Vec rounded_mean(Vec a, Vec b) {
  const hn::RebindToUnsigned<Words> d;
  return hn::BitCast(kWords, hn::AverageRound(hn::BitCast(d, a), hn::BitCast(d, b)));
}

/// Bytes saturate when they are stored.
template <typename Pixel>
HWY_INLINE Vec in_range(Vec v, Vec largest) {
  if constexpr (sizeof(Pixel) == 1) return v;
  return hn::Min(hn::Max(v, hn::Zero(kWords)), largest);
}

/// The fields of as many pieces as a vector holds, for each line.
struct Limits {
  Vec tc, beta, keep_p, keep_q;
};

HWY_INLINE Limits limits_of(const EdgePiece* pieces) {
  constexpr int kTc = offsetof(EdgePiece, tc) / 2;
  const Vec fields = hn::LoadU(kWords, reinterpret_cast<const int16_t*>(pieces));
  const Vec set = hn::VecFromMask(kWords, fields > hn::Zero(kWords));
  return {spread<kTc, kTc + 1>(fields), spread<offsetof(EdgePiece, beta) / 2>(fields),
          spread<offsetof(EdgePiece, keep_p) / 2>(set),
          spread<offsetof(EdgePiece, keep_q) / 2>(set)};
}

HWY_INLINE Vec curvature(const Side& side) { return hn::Abs(side.s2 + side.s0 - twice(side.s1)); }

HWY_INLINE Mask allows_strong_filter(const Side& p, const Side& q, Vec curvatures,
                                     const Limits& limits) {
  const Vec straight = hn::ShiftRight<2>(limits.beta) - twice(curvatures);
  const Vec level = hn::ShiftRight<3>(limits.beta) - hn::Abs(p.s3 - p.s0) - hn::Abs(q.s3 - q.s0);
  const Vec small_step =
      rounded_mean(hn::ShiftLeft<2>(limits.tc), limits.tc) - hn::Abs(p.s0 - q.s0);
  const Vec margin = hn::Min(hn::Min(straight, level), small_step);
  return hn::Min(first_lines(margin), last_lines(margin)) > hn::Zero(kWords);
}

HWY_INLINE Side smoothed(const Side& side, const Side& other, Vec limit) {
  const Vec middle = side.s0 + other.s0 + side.s1 + constant(2);
  const Vec four = middle + side.s2;
  const Vec s0 = hn::ShiftRight<3>(four + middle + other.s1);
  const Vec s1 = hn::ShiftRight<2>(four);
  const Vec s2 = hn::ShiftRight<3>(four + twice(side.s2 + side.s3) + constant(2));
  return {side.s0 + within(s0 - side.s0, limit), side.s1 + within(s1 - side.s1, limit),
          side.s2 + within(s2 - side.s2, limit), side.s3};
}

template <typename Pixel>
HWY_INLINE void move_side(Side& side, Vec delta, Vec second_limit, Vec largest) {
  const Vec second = hn::ShiftRight<1>(rounded_mean(side.s2, side.s0) - side.s1 + delta);
  side.s0 = in_range<Pixel>(side.s0 + delta, largest);
  side.s1 = in_range<Pixel>(side.s1 + within(second, second_limit), largest);
}

/// A line is kept out of a filter by a limit of zero. Returns false if no line is filtered.
template <typename Pixel>
HWY_INLINE bool filter_luma_lines(Side& p, Side& q, const Limits& limits, Vec largest) {
  const Vec p_lines = curvature(p);
  const Vec q_lines = curvature(q);
  const Vec p_curvature = first_lines(p_lines) + last_lines(p_lines);
  const Vec q_curvature = first_lines(q_lines) + last_lines(q_lines);
  const Mask filtered = p_curvature + q_curvature < limits.beta;
  if (hn::AllFalse(kWords, filtered)) return false;

  // The conditions of the strong filter imply `filtered`.
  const Mask strong = allows_strong_filter(p, q, p_lines + q_lines, limits);
  if (!hn::AllFalse(kWords, strong)) {
    const Vec limit = hn::IfThenElseZero(strong, twice(limits.tc));
    const Side new_p = smoothed(p, q, hn::AndNot(limits.keep_p, limit));
    q = smoothed(q, p, hn::AndNot(limits.keep_q, limit));
    p = new_p;
  }

  // (9a - 3b + 8) >> 4, in two steps since 12-bit samples would overflow.
  const Vec a = q.s0 - p.s0;
  const Vec b = q.s1 - p.s1;
  const Vec step = hn::ShiftRight<1>(a + hn::ShiftRight<3>(a - b - twice(b) + constant(8)));
  const Mask weak = hn::And(hn::AndNot(strong, filtered), hn::Abs(step) < limits.tc * constant(10));
  const Vec tc = hn::IfThenElseZero(weak, limits.tc);
  const Vec delta = within(step, tc);
  const Vec half_tc = hn::ShiftRight<1>(tc);
  const Vec flat_side = hn::ShiftRight<3>(limits.beta + hn::ShiftRight<1>(limits.beta));
  move_side<Pixel>(p, hn::AndNot(limits.keep_p, delta),
                   hn::IfThenElseZero(p_curvature < flat_side, hn::AndNot(limits.keep_p, half_tc)),
                   largest);
  move_side<Pixel>(q, hn::AndNot(limits.keep_q, hn::Neg(delta)),
                   hn::IfThenElseZero(q_curvature < flat_side, hn::AndNot(limits.keep_q, half_tc)),
                   largest);
  return true;
}

/// Hands out a list by vectors. The last is filled up with repeats, which write the same samples.
class Groups {
 public:
  explicit Groups(std::span<const EdgePiece> pieces)
      : pieces_(pieces.data()), whole_(pieces.size() / kPieces), count_(whole_) {
    if (pieces.size() % kPieces == 0) return;
    for (size_t i = 0; i < kPieces; ++i) {
      last_[i] = pieces[std::min(whole_ * kPieces + i, pieces.size() - 1)];
    }
    ++count_;
  }

  size_t count() const { return count_; }
  const EdgePiece* operator[](size_t index) const {
    return index < whole_ ? pieces_ + index * kPieces : last_;
  }

 private:
  const EdgePiece* pieces_;
  size_t whole_;
  size_t count_;
  EdgePiece last_[kPieces];
};

/// Vertical edges are the first to return to a row of CTUs, which outgrows the first-level cache.
template <typename Pixel>
HWY_INLINE void prefetch_ahead(const Pixel* corner, ptrdiff_t stride) {
  for (int y = 0; y < 8; ++y) __builtin_prefetch(corner + y * stride + 128);
}

template <EdgeDirection kDirection, typename Pixel>
void filter_luma(Plane<Pixel> plane, std::span<const EdgePiece> pieces, int bit_depth) {
  constexpr bool kTransposed = kDirection == kVerticalEdge;
  const ptrdiff_t stride = plane.stride;
  Pixel* const corner = plane.data - (kTransposed ? 4 : 4 * stride);
  const Vec largest = constant((1 << bit_depth) - 1);
  const Groups groups(pieces);
  for (size_t index = 0; index < groups.count(); ++index) {
    const EdgePiece* group = groups[index];
    std::array<Pixel*, kPieces> at;
    for (size_t i = 0; i < kPieces; ++i) at[i] = corner + group[i].offset;
    if (kTransposed) prefetch_ahead(at[0], stride);

    Side p{load_row(at, 3 * stride), load_row(at, 2 * stride), load_row(at, stride),
           load_row(at, 0)};
    Side q{load_row(at, 4 * stride), load_row(at, 5 * stride), load_row(at, 6 * stride),
           load_row(at, 7 * stride)};
    if (kTransposed) transpose(p, q);
    if (!filter_luma_lines<Pixel>(p, q, limits_of(group), largest)) continue;
    if (kTransposed) {
      transpose(p, q);
      store_pair(p.s3, q.s3, at, 0, 7 * stride);
    }
    store_pair(p.s2, p.s1, at, stride, 2 * stride);
    store_pair(p.s0, q.s0, at, 3 * stride, 4 * stride);
    store_pair(q.s1, q.s2, at, 5 * stride, 6 * stride);
  }
}

template <EdgeDirection kDirection, typename Pixel>
void filter_chroma(Plane<Pixel> cb, Pixel* cr, std::span<const EdgePiece> pieces, int bit_depth) {
  constexpr bool kTransposed = kDirection == kVerticalEdge;
  const ptrdiff_t stride = cb.stride;
  const ptrdiff_t corner = kTransposed ? -2 : -2 * stride;
  const Vec largest = constant((1 << bit_depth) - 1);
  const Groups groups(pieces);
  for (size_t index = 0; index < groups.count(); ++index) {
    const EdgePiece* group = groups[index];
    std::array<Pixel*, 2 * kPieces> at;
    for (size_t i = 0; i < kPieces; ++i) {
      at[2 * i] = cb.data + (corner + group[i].offset);
      at[2 * i + 1] = cr + (corner + group[i].offset);
    }

    Vec p1 = load_row(at, 0);
    Vec p0 = load_row(at, stride);
    Vec q0 = load_row(at, 2 * stride);
    Vec q1 = load_row(at, 3 * stride);
    if (kTransposed) transpose_halves(p1, p0, q0, q1);
    const Limits limits = limits_of(group);
    const Vec step = hn::ShiftRight<3>(hn::ShiftLeft<2>(q0 - p0) + p1 - q1 + constant(4));
    const Vec delta = within(step, limits.tc);
    p0 = in_range<Pixel>(p0 + hn::AndNot(limits.keep_p, delta), largest);
    q0 = in_range<Pixel>(q0 - hn::AndNot(limits.keep_q, delta), largest);
    if (kTransposed) {
      transpose_halves(p1, p0, q0, q1);
      store_pair(p1, q1, at, 0, 3 * stride);
    }
    store_pair(p0, q0, at, stride, 2 * stride);
  }
}

}  // namespace

template <typename Pixel>
void install_deblock(DeblockKernels<Pixel>& kernels) {
  kernels.luma[kVerticalEdge] = filter_luma<kVerticalEdge, Pixel>;
  kernels.luma[kHorizontalEdge] = filter_luma<kHorizontalEdge, Pixel>;
  kernels.chroma[kVerticalEdge] = filter_chroma<kVerticalEdge, Pixel>;
  kernels.chroma[kHorizontalEdge] = filter_chroma<kHorizontalEdge, Pixel>;
}

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_kernels(DeblockKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_deblock<Pixel>, kernels);
}

template void install_vector_kernels(DeblockKernels<uint8_t>&, InstructionSet);
template void install_vector_kernels(DeblockKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif
