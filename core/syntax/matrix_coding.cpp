#include "syntax/matrix_coding.h"

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "syntax/field_coder.h"
#include "syntax/scan.h"

namespace tesela {
namespace {

constexpr int kMethodBits = 4;
constexpr int kMethods = static_cast<int>(MatrixMethod::shortest);
static_assert(kMethods == 1 << kMethodBits);

constexpr const char* kDifference = "scaling_list_delta_coef";
constexpr Range kDifferences{-128, 127};

/// Visits tiles of `width` by `height` in `order`, and the cells of each in `inner` order.
Scan tiled_scan(int side, ScanOrder order, int width, int height, ScanOrder inner) {
  const Scan tiles = make_scan(order, side / width, side / height);
  const Scan cells = make_scan(inner, width, height);
  Scan scan{};
  for (int index = 0; index < side * side; ++index) {
    const ScanPosition tile = tiles[index / (width * height)];
    const ScanPosition cell = cells[index % (width * height)];
    scan[index] = {static_cast<uint8_t>(tile.x * width + cell.x),
                   static_cast<uint8_t>(tile.y * height + cell.y)};
  }
  return scan;
}

/// The diagonal scan, with every `period`-th anti-diagonal, from the second on, run downwards.
Scan turned_scan(int side, int period) {
  Scan scan = make_scan(ScanOrder::diagonal, side, side);
  for (ScanPosition& at : scan) {
    if ((at.x + at.y + 1) % period == 0) std::swap(at.x, at.y);
  }
  return scan;
}

Scan scan_of(MatrixMethod method, int side) {
  using enum ScanOrder;
  switch (method) {
    case MatrixMethod::diagonal:
      return make_scan(diagonal, side, side);
    case MatrixMethod::diagonal_down:
      return turned_scan(side, 1);
    case MatrixMethod::zigzag:
      return turned_scan(side, 2);
    case MatrixMethod::vertical:
    case MatrixMethod::vertical_edge:
      return make_scan(vertical, side, side);
    case MatrixMethod::block_diagonal:
      return tiled_scan(side, diagonal, 4, 4, diagonal);
    case MatrixMethod::block_horizontal:
      return tiled_scan(side, horizontal, 4, 4, horizontal);
    case MatrixMethod::block_vertical:
      return tiled_scan(side, vertical, 4, 4, vertical);
    case MatrixMethod::rows_8x2:
      return tiled_scan(side, vertical, side, 2, vertical);
    case MatrixMethod::columns_2x8:
      return tiled_scan(side, horizontal, 2, side, horizontal);
    default:
      return make_scan(horizontal, side, side);
  }
}

/// Of any value but the first, which `value` points to. `previous` came before it in the scan.
int predict(MatrixMethod method, const uint8_t* value, int side, ScanPosition at, int previous) {
  const bool is_planar = method >= MatrixMethod::max;
  if (at.x == 0 && (is_planar || method == MatrixMethod::horizontal_edge)) return value[-side];
  if (at.y == 0 && (is_planar || method == MatrixMethod::vertical_edge)) return value[-1];
  if (!is_planar) return previous;
  const int left = value[-1];
  const int above = value[-side];
  if (method == MatrixMethod::mean) return (left + above + 1) >> 1;
  const auto [low, high] = std::minmax(left, above);
  if (method == MatrixMethod::median) return std::clamp<int>(value[-side - 1], low, high);
  return method == MatrixMethod::max ? high : low;
}

/// Calls `visit` with each value and its prediction, in coding order.
template <typename Value, typename Visit>
void walk(std::span<Value> values, MatrixMethod method, int start, const Visit& visit) {
  const int side = values.size() == 16 ? 4 : 8;
  const Scan scan = scan_of(method, side);
  int previous = start;
  for (size_t index = 0; index < values.size(); ++index) {
    const ScanPosition at = scan[index];
    Value& value = values[at.y * side + at.x];
    visit(value, index == 0 ? start : predict(method, &value, side, at, previous));
    previous = value;
  }
}

int wrapped_difference(int value, int prediction) {
  return ((value - prediction + 128) & 255) - 128;
}

/// 0 is 11, 1 is 10, 2 is 010, -1 is 011 and -2 is 0010. From ±3 on it is se(v).
void describe_asymmetric(FieldCoder& io, int& value) {
  const auto bit = [&io](bool is_set) { return io.choice(kDifference, is_set); };
  if (bit(value == 0 || value == 1)) {
    value = bit(value == 0) ? 0 : 1;
  } else if (bit(value == 2 || value == -1)) {
    value = bit(value == -1) ? -1 : 2;
  } else if (bit(std::abs(value) <= 3)) {
    const bool is_three = bit(value != -2);
    value = is_three ? (bit(value < 0) ? -3 : 3) : -2;
  } else {
    // After three zeros, the rest of an se(v) is a shorter code and three more bits.
    int quarters = std::abs(value) / 4;
    int remainder = std::abs(value) % 4;
    io.ue(kDifference, quarters, {1, 32});
    io.bits(kDifference, remainder, 2);
    value = (bit(value < 0) ? -1 : 1) * (4 * quarters + remainder);
    io.check(kDifference, value, kDifferences);
  }
}

void describe_difference(FieldCoder& io, int& difference, MatrixCode code) {
  if (code == MatrixCode::asymmetric) {
    describe_asymmetric(io, difference);
  } else {
    io.se(kDifference, difference, kDifferences);
  }
}

struct Form {
  MatrixMethod method = MatrixMethod::diagonal;
  MatrixCode code = MatrixCode::golomb;
};

Form shortest_form(std::span<const uint8_t> values, int start, MatrixMethod wanted) {
  Form best;
  int best_bits = INT_MAX;
  for (int index = 0; index < kMethods; ++index) {
    const auto method = static_cast<MatrixMethod>(index);
    if (wanted != MatrixMethod::shortest && method != wanted) continue;
    const std::vector<int> differences = matrix_differences(values, method, start);
    for (const MatrixCode code : {MatrixCode::golomb, MatrixCode::asymmetric}) {
      const int bits = matrix_code_bits(differences, code);
      if (bits >= best_bits) continue;
      best = {method, code};
      best_bits = bits;
    }
  }
  return best;
}

}  // namespace

std::vector<int> matrix_differences(std::span<const uint8_t> values, MatrixMethod method,
                                    int start) {
  std::vector<int> differences;
  walk(values, method, start, [&](uint8_t value, int prediction) {
    differences.push_back(wrapped_difference(value, prediction));
  });
  return differences;
}

int matrix_code_bits(std::span<const int> differences, MatrixCode code) {
  BitWriter bits;
  FieldCoder io(bits, "matrix");
  for (int difference : differences) describe_difference(io, difference, code);
  return static_cast<int>(bits.bit_count());
}

void describe_matrix_values(FieldCoder& io, std::span<uint8_t> values, int start,
                            MatrixSyntax syntax) {
  Form form;
  if (syntax.codec == Codec::tesela) {
    if (!io.reading()) form = shortest_form(values, start, syntax.method);
    io.bits("matrix_method", form.method, kMethodBits);
    io.bits("matrix_code", form.code, 1);
  }
  walk(values, form.method, start, [&](uint8_t& value, int prediction) {
    int difference = wrapped_difference(value, prediction);
    describe_difference(io, difference, form.code);
    value = static_cast<uint8_t>(prediction + difference);
    io.check("a scaling list value", value, {1, 255});
  });
}

}  // namespace tesela
