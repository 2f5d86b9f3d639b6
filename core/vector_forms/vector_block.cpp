#include "vector_forms/vector_block.h"

#include <cfloat>
#include <cstdlib>

#include "base/portable_math.h"
#include "bitstream/bit_reader.h"

namespace tesela::vector_forms {
namespace {

using Point = Shell::Point;

/// Four samples in raster order, and how far their predictions are from the bounds.
struct Group {
  template <typename Pixel>
  Group(const VectorBlock<Pixel>& block, int index)
      : x(2 * index % block.width),
        y(2 * index / block.width * 2),
        low(block.low),
        high(block.high),
        step(block.step),
        prediction(load(block.prediction)) {
    for (int i = 0; i < 4; ++i) {
      prediction[i] = clip(prediction[i], low, high);
      // The last step may be a short one, so that the bound itself can be reached.
      reaches[i] = {divide_up(prediction[i] - low, step), divide_up(high - prediction[i], step)};
    }
  }

  template <typename Pixel>
  Point load(Plane<const Pixel> plane) const {
    return {plane(x, y), plane(x + 1, y), plane(x, y + 1), plane(x + 1, y + 1)};
  }

  int sample(int i, int quarter_steps) const {
    const int size = (std::abs(quarter_steps) * step + 2) >> 2;
    return clip(prediction[i] + (quarter_steps < 0 ? -size : size), low, high);
  }

  float squared_error(int i, int quarter_steps, const Point& source) const {
    const auto error = static_cast<float>(sample(i, quarter_steps) - source[i]);
    return error * error;
  }

  int x, y, low, high, step;
  Point prediction;
  std::array<Reach, 4> reaches;
};

Norm norm_of(VectorForm form) { return form == VectorForm::shell_max ? Norm::max : Norm::sum; }

void append(VectorCode& code, uint32_t value, int count) {
  for (int bit = count - 1; bit >= 0; --bit, ++code.bit_count) {
    code.bits[code.bit_count / 8] |= ((value >> bit) & 1) << (7 - code.bit_count % 8);
  }
}

/// The truncated binary code gives the first indices one bit less.
uint32_t short_codes(uint32_t count) { return (2U << floor_log2(count)) - count; }

void append_index(VectorCode& code, uint32_t index, uint32_t count) {
  const bool is_long = index >= short_codes(count);
  append(code, is_long ? index + short_codes(count) : index, floor_log2(count) + is_long);
}

uint32_t read_index(BitReader& reader, uint32_t count) {
  const uint32_t start = reader.read(floor_log2(count));
  return start < short_codes(count) ? start : 2 * start + reader.read(1) - short_codes(count);
}

/// Tries the nearest point, those that a dead zone gives, and the origin.
Point choose_point(Norm norm, const Group& group, const Point& source, float lambda) {
  const int limit = norm == Norm::max ? Shell::kMaxRadius : Shell::kMaxRadius / 4;
  Point best{};
  float best_cost = 0;
  for (int i = 0; i < 4; ++i) best_cost += group.squared_error(i, 0, source);
  Point previous{};
  for (const int rounding_eighths : {4, 2, 0}) {
    Point point;
    float cost = 0;
    for (int i = 0; i < 4; ++i) {
      const int error = source[i] - group.prediction[i];
      const int reach = error < 0 ? group.reaches[i].down : group.reaches[i].up;
      const bool at_bound = source[i] <= group.low || source[i] >= group.high;
      const int rounding = at_bound && rounding_eighths == 4 ? 7 : rounding_eighths;
      const int steps = (8 * std::abs(error) + rounding * group.step) / (8 * group.step);
      point[i] = std::min({steps, reach, limit}) * (error < 0 ? -1 : 1);
      cost += group.squared_error(i, 4 * point[i], source);
    }
    const int radius = Shell::radius_of(norm, point);
    if (radius == 0) break;
    if (point == previous) continue;
    previous = point;
    const uint32_t count = Shell(norm, radius, group.reaches).count();
    cost += lambda * (1 + rough_log2(static_cast<float>(count) * static_cast<float>(radius)));
    if (cost < best_cost) {
      best_cost = cost;
      best = point;
    }
  }
  return best;
}

int append_shell(VectorCode& code, const Group& group, const Point& source, float lambda) {
  const Norm norm = norm_of(code.form);
  const Point point = choose_point(norm, group, source, lambda);
  const int radius = Shell::radius_of(norm, point);
  if (radius > 0) {
    const Shell shell(norm, radius, group.reaches);
    append_index(code, shell.index_of(point), shell.count());
  }
  return radius;
}

int append_trained(VectorCode& code, const Group& group, const Point& source, float lambda,
                   CodebookCache& codebooks) {
  float gain = 0;
  for (int i = 0; i < 4; ++i) gain += group.squared_error(i, 0, source);
  if (gain <= 2 * lambda) return 0;
  std::array<Codebook::Entry, 2> chosen;
  for (int i = 0; i < 4; i += 2) {
    float best_cost = FLT_MAX;
    for (const auto& entry : codebooks.within(group.reaches[i], group.reaches[i + 1]).entries()) {
      const float cost = group.squared_error(i, entry.error[0], source) +
                         group.squared_error(i + 1, entry.error[1], source) +
                         lambda * static_cast<float>(entry.code_length);
      if (cost < best_cost) {
        best_cost = cost;
        chosen[i / 2] = entry;
      }
    }
    gain -= best_cost;
  }
  if (gain <= 0) return 0;
  for (const auto& entry : chosen) append(code, entry.code, entry.code_length);
  return 1;
}

/// The errors of a group, in quarter steps.
Point read_trained(BitReader& reader, const Group& group, CodebookCache& codebooks) {
  Point errors{};
  for (int i = 0; i < 4; i += 2) {
    for (const auto& entry : codebooks.within(group.reaches[i], group.reaches[i + 1]).entries()) {
      if (reader.peek(entry.code_length) != entry.code) continue;
      reader.skip(entry.code_length);
      errors[i] = int{entry.error[0]};
      errors[i + 1] = int{entry.error[1]};
      break;
    }
  }
  return errors;
}

int read_exp_golomb(CabacDecoder& decoder, int order) {
  const int ones = decoder.decode_bypass_unary(12);
  return (((1 << ones) - 1) << order) + static_cast<int>(decoder.decode_bypass(order + ones));
}

}  // namespace

template <typename Pixel>
VectorCode choose_vectors(VectorForm form, const VectorBlock<Pixel>& block,
                          Plane<const Pixel> source, float lambda, CodebookCache& codebooks) {
  VectorCode code{form, static_cast<uint8_t>(block.width / 2),
                  static_cast<uint8_t>(block.height / 2)};
  for (int index = 0; index < code.groups(); ++index) {
    const Group group(block, index);
    const Point samples = group.load(source);
    code.norms[index] = static_cast<uint8_t>(
        form == VectorForm::trained ? append_trained(code, group, samples, lambda, codebooks)
                                    : append_shell(code, group, samples, lambda));
  }
  return code;
}

template <typename Pixel>
bool reconstruct_vectors(const VectorCode& code, const VectorBlock<Pixel>& block, Plane<Pixel> out,
                         CodebookCache& codebooks) {
  BitReader reader(code.bits);
  bool intact = true;
  for (int index = 0; index < code.groups(); ++index) {
    const Group group(block, index);
    Point errors{};
    if (code.norms[index] > 0 && code.form == VectorForm::trained) {
      errors = read_trained(reader, group, codebooks);
    } else if (code.norms[index] > 0) {
      const Shell shell(norm_of(code.form), code.norms[index], group.reaches);
      intact &= shell.count() > 0;
      if (intact) errors = shell.point_at(read_index(reader, shell.count()));
      for (int& error : errors) error *= 4;
    }
    for (int i = 0; i < 4; ++i) {
      out(group.x + i % 2, group.y + i / 2) = static_cast<Pixel>(group.sample(i, errors[i]));
    }
  }
  return intact && reader.bit_position() == code.bit_count;
}

bool read_vectors(CabacDecoder& decoder, VectorContexts& contexts, int width, int height,
                  VectorCode& code) {
  code = {VectorForm::trained, static_cast<uint8_t>(width / 2), static_cast<uint8_t>(height / 2)};
  if (decoder.decode(contexts.form[0]) == 0) {
    code.form = decoder.decode(contexts.form[1]) ? VectorForm::shell_sum : VectorForm::shell_max;
  }
  const int bins = detail::unary_bins(code.form);
  for (int group = 0; group < code.groups(); ++group) {
    auto& unary = contexts.for_group(code, group);
    int norm = 0;
    while (norm < bins && decoder.decode(unary[norm])) ++norm;
    if (code.form != VectorForm::trained && norm == bins) norm += read_exp_golomb(decoder, 1);
    if (norm > Shell::kMaxRadius) return false;
    code.norms[group] = static_cast<uint8_t>(norm);
  }
  const int coded_groups = code.coded_groups();
  if (coded_groups == 0) return true;
  const int bit_count = read_exp_golomb(decoder, detail::length_order(coded_groups));
  if (bit_count > VectorCode::kMaxBits) return false;
  code.bit_count = static_cast<uint16_t>(bit_count);
  for (int first = 0; first < bit_count; first += 8) {
    const int count = std::min(8, bit_count - first);
    code.bits[first / 8] = static_cast<uint8_t>(decoder.decode_bypass(count) << (8 - count));
  }
  return true;
}

template VectorCode choose_vectors(VectorForm, const VectorBlock<uint8_t>&, Plane<const uint8_t>,
                                   float, CodebookCache&);
template VectorCode choose_vectors(VectorForm, const VectorBlock<uint16_t>&, Plane<const uint16_t>,
                                   float, CodebookCache&);
template bool reconstruct_vectors(const VectorCode&, const VectorBlock<uint8_t>&, Plane<uint8_t>,
                                  CodebookCache&);
template bool reconstruct_vectors(const VectorCode&, const VectorBlock<uint16_t>&, Plane<uint16_t>,
                                  CodebookCache&);

}  // namespace tesela::vector_forms
