#pragma once

// The loop filters of H.265 8.7, sample by sample over a whole picture, sharing no code with core/.

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

#include "base/plane.h"
#include "syntax/motion.h"
#include "syntax/sao_parameters.h"
#include "syntax/slice_header.h"

namespace tesela::oracle {

/// All that is known of 4x4 luma samples.
struct Cell {
  int order = 0;  ///< Of its CTU, in coding order.
  int slice = 0;
  int tile = 0;
  int qp = 0;
  int transform_block = 0;
  int prediction_block = 0;
  bool intra = false;
  bool coefficients = false;
  bool unfiltered = false;
  Motion motion;
};

using Planes = std::array<Grid<int>, 3>;

struct Description {
  Sps sps;
  Pps pps;
  std::vector<SliceParameters> slices;
  Grid<Cell> cells;
  Grid<SaoParameters> sao;

  const Cell& cell(int plane, int x, int y) const {
    return cells((x << sps.format.shift_x(plane)) / 4, (y << sps.format.shift_y(plane)) / 4);
  }

  bool separated(const Cell& a, const Cell& b) const {
    if (a.tile != b.tile && !pps.tiles.loop_filter_across) return true;
    return a.slice != b.slice &&
           !slices[(a.order > b.order ? a : b).slice].loop_filter_across_slices;
  }
};

inline bool motion_differs(const Motion& p, const Motion& q) {
  const auto apart = [&](int i, int j) {
    return std::abs(p.vector[i].x - q.vector[j].x) >= 4 ||
           std::abs(p.vector[i].y - q.vector[j].y) >= 4;
  };
  if (p.is_bi() != q.is_bi()) return true;
  if (!p.is_bi()) {
    const int i = p.uses(1);
    const int j = q.uses(1);
    return p.identity[i] != q.identity[j] || apart(i, j);
  }
  if (std::minmax(p.identity[0], p.identity[1]) != std::minmax(q.identity[0], q.identity[1])) {
    return true;
  }
  const bool straight = apart(0, 0) || apart(1, 1);
  const bool crosswise = apart(0, 1) || apart(1, 0);
  if (p.identity[0] == p.identity[1]) return straight && crosswise;
  return p.identity[0] == q.identity[0] ? straight : crosswise;
}

inline int strength(const Description& picture, const Cell& p, const Cell& q) {
  if (!picture.slices[q.slice].deblocking.enabled || picture.separated(p, q)) return 0;
  if (p.transform_block != q.transform_block) {
    if (p.intra || q.intra) return 2;
    if (p.coefficients || q.coefficients) return 1;
  }
  return p.prediction_block != q.prediction_block && motion_differs(p.motion, q.motion);
}

inline int beta_at(int index) {
  const int q = std::clamp(index, 0, 51);
  if (q < 16) return 0;
  return q < 29 ? q - 10 : 2 * q - 38;
}

inline int tc_at(int index) {
  // The first index of each value.
  constexpr int kSteps[][2] = {{18, 1},  {27, 2},  {31, 3},  {35, 4},  {38, 5},  {40, 6},
                               {42, 7},  {43, 8},  {44, 9},  {45, 10}, {46, 11}, {47, 13},
                               {48, 14}, {49, 16}, {50, 18}, {51, 20}, {52, 22}, {53, 24}};
  int tc = 0;
  for (const auto& step : kSteps) {
    if (index >= step[0]) tc = step[1];
  }
  return tc;
}

inline int chroma_qp(int index, ChromaFormat format) {
  constexpr int kTable[] = {29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37};
  if (format != ChromaFormat::yuv420) return std::min(index, 51);
  if (index < 30) return index;
  return index > 43 ? index - 6 : kTable[index - 30];
}

struct Line {
  std::array<int, 4> p;
  std::array<int, 4> q;

  int dp() const { return std::abs(p[2] - 2 * p[1] + p[0]); }
  int dq() const { return std::abs(q[2] - 2 * q[1] + q[0]); }
};
using Segment = std::array<Line, 4>;

inline void filter_luma(Segment& lines, int beta, int tc, int largest) {
  const int dp = lines[0].dp() + lines[3].dp();
  const int dq = lines[0].dq() + lines[3].dq();
  if (dp + dq >= beta) return;
  const auto flat = [&](const Line& l) {
    return 2 * (l.dp() + l.dq()) < (beta >> 2) &&
           std::abs(l.p[3] - l.p[0]) + std::abs(l.q[0] - l.q[3]) < (beta >> 3) &&
           std::abs(l.p[0] - l.q[0]) < ((5 * tc + 1) >> 1);
  };
  const bool strong = flat(lines[0]) && flat(lines[3]);
  for (Line& line : lines) {
    const auto [p, q] = Line(line);
    if (strong) {
      const auto near = [&](int old, int v) { return std::clamp(v, old - 2 * tc, old + 2 * tc); };
      line.p[0] = near(p[0], (p[2] + 2 * p[1] + 2 * p[0] + 2 * q[0] + q[1] + 4) >> 3);
      line.p[1] = near(p[1], (p[2] + p[1] + p[0] + q[0] + 2) >> 2);
      line.p[2] = near(p[2], (2 * p[3] + 3 * p[2] + p[1] + p[0] + q[0] + 4) >> 3);
      line.q[0] = near(q[0], (p[1] + 2 * p[0] + 2 * q[0] + 2 * q[1] + q[2] + 4) >> 3);
      line.q[1] = near(q[1], (p[0] + q[0] + q[1] + q[2] + 2) >> 2);
      line.q[2] = near(q[2], (p[0] + q[0] + q[1] + 3 * q[2] + 2 * q[3] + 4) >> 3);
      continue;
    }
    int delta = (9 * (q[0] - p[0]) - 3 * (q[1] - p[1]) + 8) >> 4;
    if (std::abs(delta) >= tc * 10) continue;
    delta = std::clamp(delta, -tc, tc);
    line.p[0] = std::clamp(p[0] + delta, 0, largest);
    line.q[0] = std::clamp(q[0] - delta, 0, largest);
    const auto second = [&](const std::array<int, 4>& s, int d) {
      const int change = (((s[2] + s[0] + 1) >> 1) - s[1] + d) >> 1;
      return std::clamp(s[1] + std::clamp(change, -(tc >> 1), tc >> 1), 0, largest);
    };
    if (dp < (beta + (beta >> 1)) >> 3) line.p[1] = second(p, delta);
    if (dq < (beta + (beta >> 1)) >> 3) line.q[1] = second(q, -delta);
  }
}

inline void filter_chroma(Segment& lines, int tc, int largest) {
  for (auto& [p, q] : lines) {
    const int delta = std::clamp(((q[0] - p[0]) * 4 + p[1] - q[1] + 4) >> 3, -tc, tc);
    p[0] = std::clamp(p[0] + delta, 0, largest);
    q[0] = std::clamp(q[0] - delta, 0, largest);
  }
}

inline void deblock_segment(const Description& picture, Grid<int>& samples, int plane, int x, int y,
                            bool vertical) {
  const Cell& p = picture.cell(plane, x - vertical, y - !vertical);
  const Cell& q = picture.cell(plane, x, y);
  const int bs = strength(picture, p, q);
  if (bs < (plane == 0 ? 1 : 2)) return;

  const auto at = [&](int line, int across) -> int& {
    return vertical ? samples(x + across, y + line) : samples(x + line, y + across);
  };
  Segment lines;
  for (int i = 0; i < 16; ++i) {
    lines[i / 4].p[i % 4] = at(i / 4, -1 - i % 4);
    lines[i / 4].q[i % 4] = at(i / 4, i % 4);
  }
  const Deblocking& offsets = picture.slices[q.slice].deblocking;
  const int scale = 1 << (picture.sps.format.depth(plane) - 8);
  int qp = (p.qp + q.qp + 1) >> 1;
  if (plane > 0) {
    qp = chroma_qp(qp + picture.pps.chroma_qp_offset[plane - 1], picture.sps.format.chroma);
  }
  const int tc = tc_at(qp + 2 * (bs - 1) + offsets.tc_offset) * scale;
  if (plane == 0) {
    filter_luma(lines, beta_at(qp + offsets.beta_offset) * scale, tc, 256 * scale - 1);
  } else {
    filter_chroma(lines, tc, 256 * scale - 1);
  }
  for (int i = 0; i < 16; ++i) {
    if (!p.unfiltered) at(i / 4, -1 - i % 4) = lines[i / 4].p[i % 4];
    if (!q.unfiltered) at(i / 4, i % 4) = lines[i / 4].q[i % 4];
  }
}

inline Planes deblocked(const Description& picture, Planes planes) {
  for (int plane = 0; plane < picture.sps.format.planes(); ++plane) {
    Grid<int>& samples = planes[plane];
    for (const bool vertical : {true, false}) {
      for (int y = 0; y < samples.rows(); y += 4) {
        for (int x = 0; x < samples.columns(); x += 4) {
          const int edge = vertical ? x : y;
          if (edge > 0 && edge % 8 == 0) deblock_segment(picture, samples, plane, x, y, vertical);
        }
      }
    }
  }
  return planes;
}

/// The index into SaoOffsetVal.
inline int sao_index(const Description& picture, const Grid<int>& samples, int plane, int x, int y,
                     const SaoPlane& sao) {
  if (sao.type == SaoType::off || picture.cell(plane, x, y).unfiltered) return 0;
  if (sao.type == SaoType::band) {
    for (int k = 0; k < 4; ++k) {
      const int band = samples(x, y) >> (picture.sps.format.depth(plane) - 5);
      if (band == ((k + sao.position) & 31)) return k + 1;
    }
    return 0;
  }
  constexpr int kAcross[4][2] = {{-1, 1}, {0, 0}, {-1, 1}, {1, -1}};
  constexpr int kDown[4][2] = {{0, 0}, {-1, 1}, {-1, 1}, {-1, 1}};
  int index = 2;
  for (int k = 0; k < 2; ++k) {
    const int nx = x + kAcross[sao.position][k];
    const int ny = y + kDown[sao.position][k];
    if (nx < 0 || ny < 0 || nx >= samples.columns() || ny >= samples.rows()) return 0;
    if (picture.separated(picture.cell(plane, x, y), picture.cell(plane, nx, ny))) return 0;
    index += std::clamp(samples(x, y) - samples(nx, ny), -1, 1);
  }
  if (index > 2) return index;
  return index == 2 ? 0 : index + 1;
}

inline Planes with_sao(const Description& picture, const Planes& in) {
  const PictureFormat& format = picture.sps.format;
  Planes out = in;
  for (int plane = 0; plane < format.planes(); ++plane) {
    for (int y = 0; y < in[plane].rows(); ++y) {
      for (int x = 0; x < in[plane].columns(); ++x) {
        const SaoPlane& sao =
            picture.sao((x << format.shift_x(plane)) / picture.sps.ctu_size(),
                        (y << format.shift_y(plane)) / picture.sps.ctu_size())[plane];
        const int index = sao_index(picture, in[plane], plane, x, y, sao);
        if (index == 0) continue;
        const int offset = sao.offsets[index - 1] << picture.pps.log2_sao_offset_scale[plane > 0];
        out[plane](x, y) = std::clamp(in[plane](x, y) + offset, 0, (1 << format.depth(plane)) - 1);
      }
    }
  }
  return out;
}

}  // namespace tesela::oracle
