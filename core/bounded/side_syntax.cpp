#include "bounded/side_syntax.h"

#include <algorithm>

namespace tesela::bounded {
namespace {

int distance(Vector a, Vector b) {
  return floor_log2(2 * std::abs(a.x - b.x) + 1) + floor_log2(2 * std::abs(a.y - b.y) + 1);
}

int distance(const Filter& a, const Filter& b, int taps) {
  int sum = 0;
  for (int tap = 0; tap < taps; ++tap) {
    sum += floor_log2(2 * std::abs(a.weights[tap] - b.weights[tap]) + 1);
  }
  return sum;
}

}  // namespace

std::array<Vector, 2> vector_predictors(const SliceState& state, int reference, int column,
                                        int row) {
  const Grid<Vector>& vectors = state.motion[reference];
  const Vector above = row > 0 ? vectors(column, row - 1) : Vector();
  const Vector left = column > 0 ? vectors(column - 1, row) : above;
  if (reference == 0) return {left, above};
  return {left, state.motion[reference - 1](column, row) + state.motion[0](column, row)};
}

template <typename Coder>
void SideSyntax<Coder>::motion(int references) {
  for (int reference = 0; reference < references; ++reference) vectors(reference);
}

template <typename Coder>
void SideSyntax<Coder>::vectors(int reference) {
  SideModels::OfMotion& models = state_.models.motion[reference > 0];
  Grid<Vector>& grid = state_.motion[reference];
  bool second = false;
  bool differs = false;
  for (int row = 0; row < grid.rows(); ++row) {
    for (int column = 0; column < grid.columns(); ++column) {
      const auto predictors = vector_predictors(state_, reference, column, row);
      const bool agree = predictors[0] == predictors[1];
      Vector& vector = grid(column, row);
      second =
          !agree && code_flag(coder_, models.takes_second[second],
                              distance(vector, predictors[1]) < distance(vector, predictors[0]));
      const Vector wanted = vector - predictors[second];
      differs = code_flag(coder_, models.differs[2 * agree + differs], wanted != Vector());
      vector = predictors[second];
      if (!differs) continue;
      const int across = code_signed(coder_, models.difference[0], wanted.x);
      vector =
          vector + Vector(across, code_signed(coder_, models.difference[across == 0], wanted.y));
    }
  }
}

template <typename Coder>
bool SideSyntax<Coder>::value_map(int plane, std::span<const uint16_t> wanted,
                                  std::vector<uint16_t>& scratch) {
  ValueMap& map = state_.planes[plane].map;
  if (code_bits(coder_, !std::ranges::equal(wanted, map.values()), 1) == 0) return true;
  const int count = code_number(coder_, state_.models.count, static_cast<int>(wanted.size()));
  scratch.clear();
  for (int rank = 0, value = -1, gap = 1, change = 0; rank < count; ++rank) {
    const int wanted_change = Coder::kReads ? 0 : wanted[rank] - value - gap;
    change = code_signed(coder_, state_.models.gaps[change != 0], wanted_change);
    gap += change;
    value += gap;
    if (gap < 1 || value >= 1 << map.depth()) return false;
    scratch.push_back(static_cast<uint16_t>(value));
  }
  map.assign(map.depth(), scratch);
  return true;
}

template <typename Coder>
void SideSyntax<Coder>::basis(int plane, Basis wanted) {
  state_.planes[plane].basis = static_cast<Basis>(code_bits(coder_, static_cast<int>(wanted), 2));
}

template <typename Coder>
bool SideSyntax<Coder>::bounds(int plane, const Bounds& wanted) {
  Bounds& bounds = state_.planes[plane].bounds;
  if (code_bits(coder_, wanted != bounds, 1) == 0) return true;
  const PlaneState& state = state_.planes[plane];
  const int depth = state.basis == Basis::samples ? state.map.depth() : 16;
  const int lowest = -(1 << (depth - 1));
  bounds.low = lowest + code_bits(coder_, wanted.low - lowest, depth);
  bounds.high = lowest + code_bits(coder_, wanted.high - lowest, depth);
  bounds.piles_low = code_bits(coder_, wanted.piles_low, 1) != 0;
  bounds.piles_high = code_bits(coder_, wanted.piles_high, 1) != 0;
  bounds.tolerance = code_number(coder_, state_.models.count, wanted.tolerance);
  return bounds.low <= bounds.high && bounds.tolerance <= kMaxTolerance;
}

template <typename Coder>
int SideSyntax<Coder>::mode(SideModels::OfModes& models, std::array<int, 3> offers, int wanted) {
  const int equal =
      (offers[0] == offers[1]) | (offers[0] == offers[2]) << 1 | (offers[1] == offers[2]) << 2;
  constexpr int kEqualsEarlier[] = {0b000, 0b001, 0b110};  // For each offer, its bits of `equal`.
  for (int index = 0; index < 3; ++index) {
    const int offer = offers[index];
    if ((equal & kEqualsEarlier[index]) == 0 &&
        code_flag(coder_, models.accepts[index][equal][offer >= kFitted], wanted == offer)) {
      return offer;
    }
  }
  int node = 1;
  for (int bit = kModeBits - 1; bit >= 0; --bit) {
    node = 2 * node + code_flag(coder_, models.tree[node], (wanted >> bit & 1) != 0);
  }
  return node - (1 << kModeBits);
}

template <typename Coder>
uint32_t SideSyntax<Coder>::modes(int plane, const Grid<uint8_t>& wanted) {
  Grid<uint8_t>& grid = state_.planes[plane].modes;
  uint32_t used = 0;
  for (int row = 0; row < grid.rows(); ++row) {
    for (int column = 0; column < grid.columns(); ++column) {
      const int before = grid(column, row);
      const int above = row > 0 ? grid(column, row - 1) : before;
      const int left = column > 0 ? grid(column - 1, row) : above;
      grid(column, row) = static_cast<uint8_t>(
          mode(state_.models.modes[plane], {left, above, before}, wanted(column, row)));
      used |= 1U << grid(column, row);
    }
  }
  return used;
}

template <typename Coder>
void SideSyntax<Coder>::filter(SideModels::OfFilters& models, const Taps& taps,
                               const Filter* last_class, const Filter& wanted, Filter& current) {
  const bool is_balanced = taps.is_level[0];
  if (code_flag(coder_, models.changes, wanted != current)) {
    const Filter target = wanted;
    if (last_class != nullptr && code_flag(coder_, models.follows_last_class,
                                           distance(target, *last_class, taps.count()) <
                                               distance(target, current, taps.count()))) {
      current = *last_class;
    }
    const auto update = [this](NumberModel& model, int16_t& weight, int16_t goal) {
      const int change = code_signed(coder_, model, goal - weight);
      weight = static_cast<int16_t>(weight + change);
      return std::abs(change);
    };
    for (int tap = 0, recent = 16; tap < taps.count(); ++tap) {
      if (is_balanced && tap == kLeftTap) continue;
      NumberModel& model = models.weight[std::min(floor_log2(recent / 2 + 1), 3)];
      recent = recent / 2 + update(model, current.weights[tap], target.weights[tap]);
    }
    update(models.bias, current.bias, target.bias);
  }
  if (is_balanced) current.balance(taps);
}

template <typename Coder>
void SideSyntax<Coder>::filters(int plane, uint32_t used_modes, const PlaneJob& job,
                                std::span<const FilterClass> wanted) {
  const FilterClass* last = nullptr;
  for (int index = 0; index < kMaxClasses; ++index) {
    if ((used_modes >> (kFitted + index / job.phases) & 1) == 0) continue;
    FilterClass& current = state_.planes[plane].classes[index];
    filter(state_.models.filters[0], job.prediction_taps, last ? &last->prediction : nullptr,
           wanted[index].prediction, current.prediction);
    filter(state_.models.filters[1], job.scale_taps, last ? &last->scale : nullptr,
           wanted[index].scale, current.scale);
    last = &current;
  }
}

template class SideSyntax<AnsReader>;
template class SideSyntax<AnsWriter>;

}  // namespace tesela::bounded
