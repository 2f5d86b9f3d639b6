#include "encoder/search/sao_search.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <span>

#include "base/arithmetic.h"

namespace tesela {
namespace {

// Flags with a context cost about a bit; the rest is coded in bypass mode.
constexpr double kMergeFlagBits = 1;
constexpr double kOffBits = 0.7;
constexpr double kTypeBits = 2.3;
constexpr double kEdgeClassBits = 2;
constexpr double kBandPositionBits = 5;

/// Costs are changes in squared error, plus lambda times the bits.
template <typename Value>
struct Priced {
  Value value{};
  double cost = 0;
};

/// Prices the offsets of one plane of a CTU. It gathers statistics only when they are asked for.
template <typename Pixel>
class PlaneJudge {
 public:
  PlaneJudge(const SaoStatisticsKernels<Pixel>& kernels, const Picture& source,
             const Picture& deblocked, const FilterMap& map, int plane, const Block& luma_area,
             const SaoSettings& settings)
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
    // An odd step meets every line of the transform grid equally often.
    const int step = settings.effort == SaoEffort::fast ? 3 : 1;
    region_ = {source.plane<Pixel>(plane).at(left, top),
               deblocked.plane<Pixel>(plane).at(left, top), right - left,
               divide_up(bottom - top, step)};
    region_.source.stride *= step;
    region_.deblocked.stride *= step;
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
      offsets[band] = best_offset(tallies[band], tallies[band].error < 0 ? -1 : 1, 1);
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

  /// The cost is convex beyond zero, so the search stops when it rises.
  Priced<int8_t> best_offset(const SaoTally& tally, int sign, int sign_bits) const {
    Priced<int8_t> best{0, lambda_};
    double previous = 0;
    for (int size = 1; size <= largest_offset_; ++size) {
      const double change = error_change(tally, sign * size);
      if (change >= previous) break;
      previous = change;
      const double cost = change + lambda_ * (size + (size < largest_offset_) + sign_bits);
      if (cost < best.cost) best = {static_cast<int8_t>(sign * size), cost};
    }
    return best;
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

/// Chooses for planes that share their type and edge class: luma, or Cb and Cr. Returns the cost.
template <typename Pixel>
double choose_planes(std::span<std::optional<PlaneJudge<Pixel>>> judges, bool try_bands,
                     double lambda, SaoPlane* chosen) {
  double best = lambda * kOffBits;
  const auto consider = [&](double shared_bits, auto best_of) {
    std::array<SaoPlane, 2> planes;
    double cost = lambda * shared_bits;
    for (size_t index = 0; index < judges.size(); ++index) {
      const Priced<SaoPlane> plane = best_of(*judges[index]);
      planes[index] = plane.value;
      cost += plane.cost;
    }
    if (cost >= best) return;
    best = cost;
    std::copy_n(planes.begin(), judges.size(), chosen);
  };
  for (int edge_class = 0; edge_class < kSaoEdgeClasses; ++edge_class) {
    consider(kTypeBits + kEdgeClassBits, [=](auto& judge) { return judge.best_edges(edge_class); });
  }
  if (try_bands) consider(kTypeBits, [](auto& judge) { return judge.best_bands(); });
  return best;
}

}  // namespace

template <typename Pixel>
SaoChoice SaoSearch<Pixel>::decide(const Picture& source, const Picture& deblocked,
                                   const FilterMap& map, int column, int row,
                                   const SaoSettings& settings) const {
  const BlockMap& blocks = map.blocks();
  const int size = 1 << blocks.log2_ctu_size();
  const Block area{column * size, row * size, std::min(size, blocks.width() - column * size),
                   std::min(size, blocks.height() - row * size)};
  std::array<std::optional<PlaneJudge<Pixel>>, 3> judges;
  for (int plane = 0; plane < deblocked.format().planes(); ++plane) {
    if (plane == 0 ? settings.luma : settings.chroma) {
      judges[plane].emplace(kernels_, source, deblocked, map, plane, area, settings);
    }
  }

  const bool has_left = column > 0 && blocks.ctu(column - 1, row) == blocks.ctu(column, row);
  const bool has_up = row > 0 && blocks.ctu(column, row - 1) == blocks.ctu(column, row);
  const double flag_cost = settings.lambda * kMergeFlagBits;
  Priced<SaoChoice> best{{}, flag_cost * (has_left + has_up)};
  if (judges[0]) {
    best.cost += choose_planes<Pixel>({&judges[0], 1}, settings.effort == SaoEffort::full,
                                      settings.lambda, &best.value.parameters[0]);
  }
  if (judges[1]) {
    best.cost += choose_planes<Pixel>({&judges[1], 2}, settings.effort != SaoEffort::fast,
                                      settings.lambda, &best.value.parameters[1]);
  }

  const auto consider = [&](SaoChoice::Merge merge, const SaoParameters& parameters, int flags) {
    double cost = flag_cost * flags;
    for (int plane = 0; plane < 3; ++plane) {
      if (judges[plane]) cost += judges[plane]->error_change(parameters[plane]);
    }
    if (cost < best.cost) best = {{parameters, merge}, cost};
  };
  if (has_left) consider(SaoChoice::Merge::left, map.sao(column - 1, row), 1);
  if (has_up) consider(SaoChoice::Merge::up, map.sao(column, row - 1), 1 + has_left);
  return best.value;
}

template class SaoSearch<uint8_t>;
template class SaoSearch<uint16_t>;

}  // namespace tesela
