#include "encoder/search/strip_search.h"

#include <algorithm>

#include "encoder/search/strip_gains.h"

namespace tesela {
namespace {

/// Strips are sought only for a luma error of at least so many bits.
constexpr float kLeastError = 6;
/// Slants and finer widths are sought only if the quarters of the edge, each with the strip that
/// suits it best, would gain so many bits.
constexpr float kLeastPotential = 8;
/// Chroma gains along with luma.
constexpr float kGainScale = 1.1F;
/// So many of the best entries are mixed.
constexpr int kChecks = 2;

}  // namespace

template <typename Pixel>
void StripSearch<Pixel>::begin_unit(const CodingBlock& block) {
  block_ = block;
  is_on_ = state_.sps().has(FormatTool::strips);
  if (is_on_) motions_ = strip_motions(state_.around, block);
  known_count_ = 0;
  is_predicted_ = {};
}

template <typename Pixel>
float StripSearch<Pixel>::bits_of(const Strips& strips, bool is_skipped) {
  BitCounter counter;
  write_strips(counter, state_.contexts.strips, scale(), strips, is_skipped);
  return counter.bits();
}

template <typename Pixel>
Plane<const Pixel> StripSearch<Pixel>::predict_side(int side) {
  for (const Known& known : std::span(known_).first(known_count_)) {
    if (known.motion == motions_[side]) return known.luma;
  }
  if (!motion_.is_within_reach(block_.area(), motions_[side])) return {};
  const Plane<Pixel> out{predicted_[side], block_.size()};
  inter_.predict_luma(state_.slice(), block_.area(), motions_[side], out);
  return out;
}

template <typename Pixel>
void StripSearch<Pixel>::rate(Strip strip, float removed_error, Rated& best) {
  const float gain = kGainScale * state_.prices.error[0] * removed_error;
  if (gain <= std::max(best.saving, 0.0F)) return;
  BitCounter counter;
  write_strip(counter, state_.contexts.strips, scale(), strip);
  if (gain - counter.bits() > best.saving) best = {strip, gain, gain - counter.bits()};
}

/// Each quarter of the edge counts as straight, with the width at its middle.
template <typename Pixel>
void StripSearch<Pixel>::try_slants(const StripGains& gains, StripBlend blend, Rated& best) {
  // In sixteenths of the unit: how far the outer quarters of the edge stray from the mean width.
  constexpr int kBeyond = 3 * kMaxStripSlant;
  const int length = 1 << log2_blend_length(blend, block_.log2_size);
  StripGains::Bands by_sixteenths[kBeyond + 17 + kBeyond];
  for (int width = 4 - kBeyond; width <= 16 + kBeyond; ++width) {
    by_sixteenths[kBeyond + width] = gains.of(width * block_.size() / 16, length);
  }
  for (int quarters = 1; quarters <= 4; ++quarters) {
    for (const int slant : {-2, -1, 1, 2}) {
      float gain = 0;
      for (int band = 0; band < LineSums::kBands; ++band) {
        gain += by_sixteenths[kBeyond + 4 * quarters + slant * (2 * band - 3)][band];
      }
      rate({static_cast<uint8_t>(quarters * scale().quarter()), blend, static_cast<int8_t>(slant)},
           gain, best);
    }
  }
}

/// Tries the straight strips whose widths lie strictly between `low` and `high`.
template <typename Pixel>
void StripSearch<Pixel>::try_steps(const StripGains& gains, StripBlend blend, int low, int high,
                                   Rated& best) {
  if (scale().trim_bits() == 0) return;
  const int length = 1 << log2_blend_length(blend, block_.log2_size);
  const int step = 1 << scale().log2_step;
  for (int width = low + step; width < std::min(high, block_.size()); width += step) {
    rate({static_cast<uint8_t>(width), blend}, StripGains::total(gains.of(width, length)), best);
  }
}

template <typename Pixel>
auto StripSearch<Pixel>::search_side(int side, Plane<const Pixel> luma) -> SideResult {
  if (!std::exchange(is_predicted_[side], true)) neighbours_[side] = predict_side(side);
  if (neighbours_[side].data == nullptr) return {};
  LineSums lines;
  state_.kernels.strip.sum_lines[side][block_.log2_size - 3](
      state_.source[0].at(block_.x, block_.y), luma, neighbours_[side], lines);
  const StripGains gains(lines, block_.size());

  SideResult result;
  const Strip plain = plain_strip(block_.log2_size);
  rate(plain, StripGains::total(gains.of(plain.width, block_.size())), result.plain);
  result.best = result.plain;
  StripGains::Bands potential{};
  for (int index = 0; index < kStripBlends; ++index) {
    const auto blend = static_cast<StripBlend>(index);
    const int length = 1 << log2_blend_length(blend, block_.log2_size);
    for (int width = scale().quarter(); width <= block_.size(); width += scale().quarter()) {
      const StripGains::Bands bands = gains.of(width, length);
      potential = bands > potential ? bands : potential;
      rate({static_cast<uint8_t>(width), blend}, StripGains::total(bands), result.best);
    }
  }
  if (state_.prices.error[0] * StripGains::total(potential) < kLeastPotential) return result;
  const Strip coarse = result.best.strip;
  if (coarse.width > 0 && coarse.blend == StripBlend::narrow) {
    try_steps(gains, coarse.blend, coarse.width - scale().quarter(),
              coarse.width + scale().quarter(), result.best);
  }
  try_steps(gains, StripBlend::none, 0, block_.size(), result.best);
  try_slants(gains, StripBlend::wide, result.best);
  try_slants(gains, StripBlend::narrow, result.best);
  return result;
}

/// The best strip of each side alone, both together, and the plain pair, which is cheap to send.
template <typename Pixel>
auto StripSearch<Pixel>::shortlist(const Strips& none, Plane<const Pixel> luma, bool is_skipped)
    -> Entries {
  const SideResult left = none.is_usable(kLeftStrip) ? search_side(kLeftStrip, luma) : SideResult{};
  const SideResult top = none.is_usable(kTopStrip) ? search_side(kTopStrip, luma) : SideResult{};
  const float bits_without = bits_of(none, is_skipped);
  const auto entry = [&](const Rated& first, const Rated& second) {
    const Strips strips{none.contrast, {first.strip, second.strip}};
    if (first.gain + second.gain <= 0) return Entry{};
    const float bits = bits_of(strips, is_skipped) - bits_without;
    return Entry{strips, bits, first.gain + second.gain - bits};
  };
  const Rated absent{{}, 0, 0};
  const bool best_are_plain =
      left.best.strip == left.plain.strip && top.best.strip == top.plain.strip;
  return {entry(left.best, absent), entry(absent, top.best), entry(left.best, top.best),
          best_are_plain ? Entry{} : entry(left.plain, top.plain)};
}

template <typename Pixel>
auto StripSearch<Pixel>::search(const Motion& own, Plane<const Pixel> luma, float error,
                                float limit, bool is_skipped, Plane<Pixel> out) -> Result {
  Result result{none_for(own), error};
  if (!result.strips.any_usable() || error < kLeastError) return result;
  Entries entries = shortlist(result.strips, luma, is_skipped);

  // The sums leave out rounding and the corner, so the best entries are really mixed.
  const int size = block_.size();
  const auto copy = state_.kernels.distortion.copy[width_class(size)];
  float best_saving = std::max(error - limit, 0.0F);
  for (int check = 0; check < kChecks; ++check) {
    Entry& next = *std::ranges::max_element(entries, {}, &Entry::saving);
    if (std::exchange(next.saving, 0) <= best_saving) break;
    const Plane<Pixel> mixed = result.strips.any() ? Plane<Pixel>{mixed_, size} : out;
    copy(mixed, luma, size);
    predictor_.mix(mixed, neighbours_, next.strips, block_.log2_size);
    const float left_over =
        state_.error_cost(0, state_.source[0].at(block_.x, block_.y), mixed, size, size);
    const float saving = kGainScale * (error - left_over) - next.bits;
    if (saving <= best_saving) continue;
    if (result.strips.any()) copy(out, mixed, size);
    best_saving = saving;
    result = {next.strips, left_over};
  }
  return result;
}

template class StripSearch<uint8_t>;
template class StripSearch<uint16_t>;

}  // namespace tesela
