#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace tesela {

/// A rectangle of samples.
struct Block {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

/// A view of rows of samples. It is passed by value, in two registers.
template <typename Sample>
struct Plane {
  Sample* data = nullptr;
  ptrdiff_t stride = 0;  ///< In samples.

  Sample* row(int y) const { return data + y * stride; }
  Sample& operator()(int x, int y) const { return data[y * stride + x]; }
  /// The view whose origin is at (x, y).
  Plane at(int x, int y) const { return {data + y * stride + x, stride}; }

  // NOLINTNEXTLINE(google-explicit-constructor): adding const is as safe as for a pointer.
  operator Plane<const Sample>() const
    requires(!std::is_const_v<Sample>)
  {
    return {data, stride};
  }
};

/// Owns one value for each cell of a picture's grid of blocks.
template <typename Cell>
class Grid {
 public:
  /// Keeps its memory if that suffices. Old values stay, in no particular place.
  void resize(int columns, int rows) {
    columns_ = columns;
    rows_ = rows;
    cells_.resize(static_cast<size_t>(columns) * rows);
  }
  void fill(const Cell& value) { std::fill(cells_.begin(), cells_.end(), value); }

  int columns() const { return columns_; }
  int rows() const { return rows_; }
  Cell& operator()(int column, int row) { return cells_[row * columns_ + column]; }
  const Cell& operator()(int column, int row) const { return cells_[row * columns_ + column]; }
  auto begin() { return cells_.begin(); }
  auto end() { return cells_.end(); }
  auto begin() const { return cells_.begin(); }
  auto end() const { return cells_.end(); }

 private:
  int columns_ = 0;
  int rows_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace tesela
