#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace tesela::vector_forms {

enum class Norm { max, sum };  ///< L∞ and L1.

/// How many steps one component may go each way and stay in bounds.
struct Reach {
  int down = 0;
  int up = 0;
};

/// The lattice points of one norm that are in bounds, numbered in lexicographic order.
class Shell {
 public:
  static constexpr int kMaxDimensions = 4;
  /// It keeps every count below 2^30.
  static constexpr int kMaxRadius = 255;
  using Point = std::array<int, kMaxDimensions>;  ///< Unused components are zero.

  Shell(Norm norm, int radius, std::span<const Reach> reaches);

  static int radius_of(Norm norm, const Point& point);

  uint32_t count() const { return completions(0, radius_); }
  /// `point` must lie on the shell.
  uint32_t index_of(const Point& point) const;
  /// `index` must be below `count()`.
  Point point_at(uint32_t index) const;

 private:
  /// What the later components still owe to the norm once one has taken `value`; negative if
  /// that is too much.
  int owed_after(int owed, int value) const;
  /// The ways in which the components from `first` on can supply `owed`.
  uint32_t completions(int first, int owed) const { return owed < 0 ? 0 : ways_[first][owed]; }
  void count_by_max(int dimension);
  void count_by_sum(int dimension);

  Norm norm_;
  int radius_;
  int dimensions_;
  std::array<Reach, kMaxDimensions> reaches_;
  std::array<std::array<uint32_t, kMaxRadius + 1>, kMaxDimensions + 1> ways_;
};

}  // namespace tesela::vector_forms
