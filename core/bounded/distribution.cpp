#include "bounded/distribution.h"

#include <numeric>

namespace tesela::bounded {
namespace {

constexpr std::array<uint8_t, kSymbols> kTrainedRarities[] = {
#include "bounded/trained_distributions.inc"
};
static_assert(std::size(kTrainedRarities) ==
              Distributions::index_of(Distributions::kPlainLevels, 0));

constexpr int kTrainedWeight = 256;
constexpr int kLongestPeriod = 256;
/// Counts are halved when they add up to more symbols than this.
constexpr uint32_t kMemory = 8192;

}  // namespace

void Distribution::start(const std::array<uint8_t, kSymbols>& rarity, int weight) {
  constexpr uint32_t kEighths[] = {256, 235, 215, 197, 181, 166, 152, 140};
  for (int symbol = 0; symbol < kSymbols; ++symbol) {
    counts_[symbol] = weight * kEighths[rarity[symbol] % 8] >> (rarity[symbol] / 8);
  }
  period_ = 4;
  draw_ = 0;
  refresh();
}

void Distribution::refresh() {
  const uint32_t total = std::accumulate(counts_.begin(), counts_.end(), uint32_t{0});
  const uint64_t factor = (uint64_t{kCertain - kSymbols} << 32) / total;
  uint64_t below = 0;
  for (int symbol = 0; symbol < kSymbols; ++symbol) {
    starts_[symbol] = static_cast<uint16_t>(symbol + (below * factor >> 32));
    below += counts_[symbol];
  }
  starts_[kSymbols] = kCertain;
  if (total > kMemory * kCountUnit) {
    for (uint32_t& count : counts_) count /= 2;
  }
  period_ = static_cast<uint16_t>(std::min(period_ + period_ / 2, kLongestPeriod));
  countdown_ = period_;
}

const Distributions& Distributions::trained() {
  static const Distributions kTrained = [] {
    Distributions distributions{};
    for (int level = 0; level <= level_of(kLargestScale); ++level) {
      for (int fraction = 0; fraction < kFractions; ++fraction) {
        distributions.all[index_of(level, fraction)].start(
            kTrainedRarities[index_of(level - 4 * shift_of(level), fraction)], kTrainedWeight);
      }
    }
    return distributions;
  }();
  return kTrained;
}

template <typename Coder>
int code_clipped_error(Coder& coder, Distribution& distribution, int shift, Room room, int error) {
  if (room.down == 0 && room.up == 0) return 0;
  // The symbols that keep their own intervals. A pile takes all that lies beyond them.
  const int first = symbol_of(room.piles_down - room.down, shift);
  const int last = symbol_of(room.up - room.piles_up, shift);
  const bool has_low_pile = room.piles_down && first > 0;
  const bool has_high_pile = room.piles_up && last < kSymbols - 1;
  const uint16_t* starts = distribution.starts();
  const uint32_t origin = has_low_pile ? 0 : starts[first];
  const uint32_t total = (has_high_pile ? kCertain : starts[last + 1]) - origin;

  int symbol;
  if constexpr (Coder::kReads) {
    symbol =
        distribution.symbol_at(origin + (((coder.slot() + 1) * total - 1) >> kProbabilityBits));
  } else {
    symbol = has_low_pile && error == -room.down ? 0
             : has_high_pile && error == room.up ? kSymbols - 1
                                                 : symbol_of(error, shift);
  }
  const Interval taken = symbol < first  ? Interval{0, starts[first]}
                         : symbol > last ? Interval{starts[last + 1], kCertain - starts[last + 1]}
                                         : distribution.interval(symbol);
  const uint32_t start = ((taken.start - origin) << kProbabilityBits) / total;
  coder.code({start, ((taken.start + taken.size - origin) << kProbabilityBits) / total - start});
  if (symbol < first || symbol > last) {
    distribution.learn_one_of(taken);
    return symbol < first ? -room.down : room.up;
  }
  distribution.learn(symbol);
  return code_within_run(coder, symbol, shift, error);
}

template int code_clipped_error(AnsReader&, Distribution&, int, Room, int);
template int code_clipped_error(AnsWriter&, Distribution&, int, Room, int);
template int code_clipped_error(AnsCounter&, Distribution&, int, Room, int);

}  // namespace tesela::bounded
