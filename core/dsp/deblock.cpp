#include "dsp/deblock.h"

#include <cstdlib>

#include "base/arithmetic.h"

namespace tesela {
namespace {

/// The samples of one line across an edge, counted away from it.
template <typename Pixel>
struct Line {
  Pixel* q0;
  ptrdiff_t step;

  Pixel& p(int index) const { return q0[-(index + 1) * step]; }
  Pixel& q(int index) const { return q0[index * step]; }
  int p_curvature() const { return std::abs(p(2) - 2 * p(1) + p(0)); }
  int q_curvature() const { return std::abs(q(2) - 2 * q(1) + q(0)); }
  Line mirrored() const { return {q0 - step, -step}; }
};

template <EdgeDirection kDirection, typename Pixel>
Line<Pixel> line_of(Plane<Pixel> plane, const EdgePiece& piece, int index) {
  if (kDirection == kVerticalEdge) return {plane.row(index) + piece.offset, 1};
  return {plane.data + piece.offset + index, plane.stride};
}

template <typename Pixel>
bool allows_strong_filter(Line<Pixel> line, int beta, int tc) {
  return 2 * (line.p_curvature() + line.q_curvature()) < (beta >> 2) &&
         std::abs(line.p(3) - line.p(0)) + std::abs(line.q(3) - line.q(0)) < (beta >> 3) &&
         std::abs(line.p(0) - line.q(0)) < ((5 * tc + 1) >> 1);
}

template <typename Pixel>
std::array<int, 3> smoothed_q_side(Line<Pixel> line) {
  const int middle = line.p(0) + line.q(0) + line.q(1);
  return {(line.p(1) + 2 * middle + line.q(2) + 4) >> 3, (middle + line.q(2) + 2) >> 2,
          (middle + 3 * line.q(2) + 2 * line.q(3) + 4) >> 3};
}

template <typename Pixel>
void filter_strongly(Line<Pixel> line, int tc, const EdgePiece& piece) {
  const std::array<int, 3> p = smoothed_q_side(line.mirrored());
  const std::array<int, 3> q = smoothed_q_side(line);
  for (int i = 0; i < 3; ++i) {
    if (!piece.keep_p) line.p(i) += clip(p[i] - line.p(i), -2 * tc, 2 * tc);
    if (!piece.keep_q) line.q(i) += clip(q[i] - line.q(i), -2 * tc, 2 * tc);
  }
}

template <typename Pixel>
void move_q_side(Line<Pixel> line, int delta, int second_limit, int bit_depth) {
  const int second = (((line.q(2) + line.q(0) + 1) >> 1) - line.q(1) + delta) >> 1;
  line.q(0) = clip_sample(line.q(0) + delta, bit_depth);
  line.q(1) = clip_sample(line.q(1) + clip(second, -second_limit, second_limit), bit_depth);
}

template <EdgeDirection kDirection, typename Pixel>
void filter_luma_segment(Plane<Pixel> plane, const EdgePiece& piece, int segment, int bit_depth) {
  const int tc = piece.tc[segment];
  const int beta = piece.beta;
  const auto first = line_of<kDirection>(plane, piece, 4 * segment);
  const auto last = line_of<kDirection>(plane, piece, 4 * segment + 3);
  const int p_curvature = first.p_curvature() + last.p_curvature();
  const int q_curvature = first.q_curvature() + last.q_curvature();
  if (tc == 0 || p_curvature + q_curvature >= beta) return;

  const bool strong = allows_strong_filter(first, beta, tc) && allows_strong_filter(last, beta, tc);
  const int flat_side = (beta + (beta >> 1)) >> 3;
  for (int index = 0; index < 4; ++index) {
    const auto line = line_of<kDirection>(plane, piece, 4 * segment + index);
    if (strong) {
      filter_strongly(line, tc, piece);
      continue;
    }
    const int step = (9 * (line.q(0) - line.p(0)) - 3 * (line.q(1) - line.p(1)) + 8) >> 4;
    if (std::abs(step) >= 10 * tc) continue;
    const int delta = clip(step, -tc, tc);
    if (!piece.keep_p) {
      move_q_side(line.mirrored(), delta, p_curvature < flat_side ? tc >> 1 : 0, bit_depth);
    }
    if (!piece.keep_q) move_q_side(line, -delta, q_curvature < flat_side ? tc >> 1 : 0, bit_depth);
  }
}

template <EdgeDirection kDirection, typename Pixel>
void filter_luma(Plane<Pixel> plane, std::span<const EdgePiece> pieces, int bit_depth) {
  for (const EdgePiece& piece : pieces) {
    filter_luma_segment<kDirection>(plane, piece, 0, bit_depth);
    filter_luma_segment<kDirection>(plane, piece, 1, bit_depth);
  }
}

template <EdgeDirection kDirection, typename Pixel>
void filter_chroma(Plane<Pixel> cb, Pixel* cr, std::span<const EdgePiece> pieces, int bit_depth) {
  const Plane<Pixel> planes[2] = {cb, {cr, cb.stride}};
  for (const EdgePiece& piece : pieces) {
    for (int index = 0; index < 8; ++index) {
      const auto line = line_of<kDirection>(planes[index / 4], piece, index % 4);
      const int tc = piece.tc[index / 4];
      const int delta =
          clip((4 * (line.q(0) - line.p(0)) + line.p(1) - line.q(1) + 4) >> 3, -tc, tc);
      if (!piece.keep_p) line.p(0) = clip_sample(line.p(0) + delta, bit_depth);
      if (!piece.keep_q) line.q(0) = clip_sample(line.q(0) - delta, bit_depth);
    }
  }
}

}  // namespace

template <typename Pixel>
DeblockKernels<Pixel>::DeblockKernels(InstructionSet set)
    : luma{filter_luma<kVerticalEdge, Pixel>, filter_luma<kHorizontalEdge, Pixel>},
      chroma{filter_chroma<kVerticalEdge, Pixel>, filter_chroma<kHorizontalEdge, Pixel>} {
  install_vector_kernels(*this, set);
}

template struct DeblockKernels<uint8_t>;
template struct DeblockKernels<uint16_t>;

}  // namespace tesela
