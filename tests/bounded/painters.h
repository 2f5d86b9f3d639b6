#pragma once

#include <cmath>
#include <random>

#include "bounded/clip_coder.h"

// Kinds of video. Those that take a generator keep a reference to it.

namespace tesela::bounded {

inline int scramble(int x, int y) {
  uint32_t hash = x * 0x9E3779B1U + y * 0x85EBCA77U;
  hash = (hash ^ hash >> 15) * 0x2C1B3C6DU;
  return static_cast<int>((hash ^ hash >> 13) >> 8);
}

/// Waves that move by fractions of a sample, with grain; they saturate in places.
inline Painter footage(std::mt19937& random, int depth) {
  return [&random, depth](int x, int y, int plane, int time) {
    const double wave = std::sin((x + 1.25 * time) / 3 + plane) * std::cos((y - 0.5 * time) / 5);
    return static_cast<int>((128 + 140 * wave + random() % 1024 / 256.0) * (1 << (depth - 8)));
  };
}

inline Painter noise(std::mt19937& random, int depth) {
  return
      [&random, depth](int, int, int, int) { return static_cast<int>(random() % (1U << depth)); };
}

inline Painter extremes(std::mt19937& random, int depth) {
  return [&random, depth](int, int, int, int) { return static_cast<int>(random() % 2) << depth; };
}

/// Lines of a few glyphs that scroll, beside bars that stand still.
inline Painter text(int depth) {
  return [depth](int x, int y, int plane, int time) {
    if (x >= 72) return (y >= 24 ? x * 5 : y * 3) % 256 << (depth - 8);
    const int line = y + 3 * time;
    const int ink = scramble(scramble(x / 7, line / 9) % 4, x % 7 + 8 * (line % 9));
    return (ink % 3 == 0 ? ink / 3 % 200 + plane : 240) << (depth - 8);
  };
}

/// Flat, but for rare spikes of any size.
inline Painter spikes(std::mt19937& random, int depth) {
  return [&random, depth](int, int, int, int time) {
    return time == 2 || random() % 40 != 0 ? 5 : static_cast<int>(random() % (1U << depth));
  };
}

}  // namespace tesela::bounded
