#include "encoder/search/sao_search.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "base/arithmetic.h"

namespace tesela {
namespace {

// Flags with a context cost about a bit; the rest is coded in bypass mode.
constexpr double kMergeFlagBits = 1;
constexpr double kOffBits = 0.7;
constexpr double kTypeBits = 2.3;
constexpr double kEdgeClassBits = 2;
constexpr double kBandPositionBits = 5;

/// Odd, so that a sample meets every line of the transform grid equally often.
constexpr int kSampleStep = 5;

/// Costs are changes in squared error, plus lambda times the bits.
template <typename Value>
struct Priced {
  Value value{};
  double cost = 0;
};

/// A bit for each edge class, and then one for bands.
using Kinds = unsigned;
constexpr int kBandKind = kSaoEdgeClasses;
constexpr Kinds kEdgeKinds = (1U << kBandKind) - 1;
constexpr Kinds kAllKinds = kEdgeKinds | 1U << kBandKind;

Kinds kind_of(const SaoPlane& sao) {
  if (sao.type == SaoType::off) return 0;
  return 1U << (sao.type == SaoType::band ? kBandKind : sao.position);
}

/// Prices the offsets of one plane of a CTU. It gathers statistics only when they are asked for.
template <typename Pixel>
class PlaneJudge {
 public:
  PlaneJudge(const SaoStatisticsKernels<Pixel>& kernels, const Picture& source,
             const Picture& deblocked, const FilterMap& map, int plane, const Block& luma_area,
             const SaoSettings& settings, int line_step)
      : kernels_(kernels),
        lambda_(settings.lambda),
        bit_depth_(deblocked.format().depth(plane)),
        largest_offset_((1 << (std::min(bit_depth_, 10) - 5)) - 1),
        unit_(1 << map.pps().log2_sao_offset_scale[plane > 0]),
        stride_(deblocked.plane<Pixel>(plane).stride) {
    const PictureFormat& format = deblocked.format();
    const int x = luma_area.x >> format.shift_x(plane);
    const int y = luma_area.y >> format.shift_y(plane);
    const int width = luma_area.width >> format.shift_x(plane);
    const int height = luma_area.height >> format.shift_y(plane);
    // The picture's outermost samples lack neighbours, and the last lines are not yet deblocked.
    const int left = std::max(x, 1);
    const int top = std::max(y, 1);
    const int right = std::min(x + width, format.plane_width(plane) - 1);
    const int bottom = y + height - divide_up(height, 8);
    region_ = {source.plane<Pixel>(plane).at(left, top),
               deblocked.plane<Pixel>(plane).at(left, top), right - left,
               divide_up(bottom - top, line_step)};
    region_.source.stride *= line_step;
    region_.deblocked.stride *= line_step;
    weight_ = (plane > 0 ? settings.chroma_weight : 1) * width * height /
              (region_.width * region_.height);
  }

  /// The cost leaves out the type and the class.
  Priced<SaoPlane> best_edges(int edge_class) {
    Priced<SaoPlane> best{{SaoType::edge, static_cast<uint8_t>(edge_class)}};
    for (int index = 0; index < 4; ++index) {
      const Priced<int8_t> offset = best_offset(edges(edge_class)[index], index < 2 ? 1 : -1, 0);
      best.value.offsets[index] = offset.value;
      best.cost += offset.cost;
    }
    return best;
  }

  /// The cost leaves out the type.
  Priced<SaoPlane> best_bands() {
    const BandTallies& tallies = bands();
    std::array<Priced<int8_t>, kSaoBands + 3> offsets;
    for (int band = 0; band < kSaoBands; ++band) {
      const SaoTally& tally = tallies[band];
      offsets[band] = tally.count == 0 ? Priced<int8_t>{0, lambda_}
                                       : best_offset(tally, tally.error < 0 ? -1 : 1, 1);
    }
    std::copy_n(offsets.begin(), 3, offsets.begin() + kSaoBands);

    Priced<int> first;
    for (int band = 0; band < kSaoBands; ++band) {
      const double cost = (offsets[band].cost + offsets[band + 1].cost) +
                          (offsets[band + 2].cost + offsets[band + 3].cost);
      if (band == 0 || cost < first.cost) first = {band, cost};
    }
    SaoPlane sao{SaoType::band, static_cast<uint8_t>(first.value)};
    for (int index = 0; index < 4; ++index) sao.offsets[index] = offsets[first.value + index].value;
    return {sao, first.cost + lambda_ * kBandPositionBits};
  }

  double error_change(const SaoPlane& sao) {
    if (sao.type == SaoType::off) return 0;
    double change = 0;
    for (int index = 0; index < 4; ++index) {
      const SaoTally& tally = sao.type == SaoType::edge
                                  ? edges(sao.position)[index]
                                  : bands()[(sao.position + index) % kSaoBands];
      change += error_change(tally, sao.offsets[index]);
    }
    return change;
  }

 private:
  const EdgeTallies& edges(int edge_class) {
    const auto [across, down] = kSaoDirections[edge_class];
    if (!edges_[edge_class]) edges_[edge_class] = kernels_.edges(region_, down * stride_ + across);
    return *edges_[edge_class];
  }

  const BandTallies& bands() {
    if (!bands_) bands_ = kernels_.bands(region_, bit_depth_);
    return *bands_;
  }

  double error_change(const SaoTally& tally, int offset) const {
    const int scaled = offset * unit_;
    return weight_ * (scaled * (tally.count * scaled - 2 * tally.error));
  }

  /// Each step of the size costs a bit, so beyond zero the cost is a parabola.
  Priced<int8_t> best_offset(const SaoTally& tally, int sign, int sign_bits) const {
    const double step_cost = lambda_ / (2 * weight_ * unit_);
    const double vertex = (sign * tally.error - step_cost) / (std::max(tally.count, 1) * unit_);
    const int size = std::min(static_cast<int>(std::max(vertex + 0.5, 1.0)), largest_offset_);
    const int bits = size + (size < largest_offset_) + sign_bits;
    const double cost = error_change(tally, sign * size) + lambda_ * bits;
    return {static_cast<int8_t>(sign * size * (cost < lambda_)), std::min(cost, lambda_)};
  }

  const SaoStatisticsKernels<Pixel>& kernels_;
  double lambda_;
  int bit_depth_;
  int largest_offset_;
  int unit_;
  ptrdiff_t stride_;
  SaoRegion<Pixel> region_;
  double weight_;  ///< Makes up for the samples that are not looked at, too.
  std::array<std::optional<EdgeTallies>, kSaoEdgeClasses> edges_;
  std::optional<BandTallies> bands_;
};

/// Prices the parameters of a CTU, on every `line_step`th line.
template <typename Pixel>
class CtuJudge {
 public:
  CtuJudge(const SaoStatisticsKernels<Pixel>& kernels, const Picture& source,
           const Picture& deblocked, const FilterMap& map, const Block& area,
           const SaoSettings& settings, int line_step)
      : lambda_(settings.lambda) {
    for (int plane = 0; plane < deblocked.format().planes(); ++plane) {
      if (plane == 0 ? !settings.luma : !settings.chroma) continue;
      planes_[plane].emplace(kernels, source, deblocked, map, plane, area, settings, line_step);
    }
  }

  /// The best parameters of the given kinds, or none. The cost leaves out the merge flags.
  Priced<SaoParameters> best(Kinds luma, Kinds chroma) {
    Priced<SaoParameters> chosen;
    if (planes_[0]) chosen.cost += choose(0, 1, luma, chosen.value);
    if (planes_[1]) chosen.cost += choose(1, 3, chroma, chosen.value);
    return chosen;
  }

  double error_change(const SaoParameters& parameters) {
    double change = 0;
    for (int plane = 0; plane < 3; ++plane) {
      if (planes_[plane]) change += planes_[plane]->error_change(parameters[plane]);
    }
    return change;
  }

 private:
  /// Chooses for planes [first, end), which share their type and edge class. Returns the cost.
  double choose(int first, int end, Kinds kinds, SaoParameters& chosen) {
    double best_cost = lambda_ * kOffBits;
    for (; kinds != 0; kinds &= kinds - 1) {
      const int kind = std::countr_zero(kinds);
      SaoParameters trial = chosen;
      double cost = lambda_ * (kind == kBandKind ? kTypeBits : kTypeBits + kEdgeClassBits);
      for (int plane = first; plane < end; ++plane) {
        PlaneJudge<Pixel>& judge = *planes_[plane];
        const Priced<SaoPlane> sao =
            kind == kBandKind ? judge.best_bands() : judge.best_edges(kind);
        trial[plane] = sao.value;
        cost += sao.cost;
      }
      if (cost >= best_cost) continue;
      best_cost = cost;
      chosen = trial;
    }
    return best_cost;
  }

  double lambda_;
  std::array<std::optional<PlaneJudge<Pixel>>, 3> planes_;
};

}  // namespace

template <typename Pixel>
SaoChoice SaoSearch<Pixel>::decide(const Picture& source, const Picture& deblocked,
                                   const FilterMap& map, int column, int row,
                                   const SaoSettings& settings) const {
  const BlockMap& blocks = map.blocks();
  const int size = 1 << blocks.log2_ctu_size();
  const Block area{column * size, row * size, std::min(size, blocks.width() - column * size),
                   std::min(size, blocks.height() - row * size)};
  CtuJudge<Pixel> sample(kernels_, source, deblocked, map, area, settings, kSampleStep);
  CtuJudge<Pixel> whole(kernels_, source, deblocked, map, area, settings, 1);
  CtuJudge<Pixel>& judge = settings.effort == SaoEffort::fast ? sample : whole;

  Kinds luma = settings.effort == SaoEffort::full ? kAllKinds : kEdgeKinds;
  Kinds chroma = settings.effort == SaoEffort::fast ? kEdgeKinds : kAllKinds;
  const bool screens = settings.effort == SaoEffort::medium;
  if (screens) {
    const SaoParameters promising = sample.best(luma, chroma).value;
    luma = kind_of(promising[0]);
    chroma = kind_of(promising[1]);
  }
  const Priced<SaoParameters> own = judge.best(luma, chroma);

  const bool has_left = column > 0 && blocks.ctu(column - 1, row) == blocks.ctu(column, row);
  const bool has_up = row > 0 && blocks.ctu(column, row - 1) == blocks.ctu(column, row);
  const double flag_cost = settings.lambda * kMergeFlagBits;
  Priced<SaoChoice> best{{own.value}, own.cost + flag_cost * (has_left + has_up)};
  const auto consider = [&](SaoChoice::Merge merge, const SaoParameters& parameters, int flags) {
    if (screens && sample.error_change(parameters) > 0) return;
    const double cost = flag_cost * flags + judge.error_change(parameters);
    if (cost < best.cost) best = {{parameters, merge}, cost};
  };
  if (has_left) consider(SaoChoice::Merge::left, map.sao(column - 1, row), 1);
  if (has_up) consider(SaoChoice::Merge::up, map.sao(column, row - 1), 1 + has_left);
  return best.value;
}

template class SaoSearch<uint8_t>;
template class SaoSearch<uint16_t>;

}  // namespace tesela
