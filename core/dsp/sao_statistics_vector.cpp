// Samples of either type become bytes as soon as they are loaded, and are tallied as bytes.

#include <algorithm>
#include <array>

#include "dsp/sao_statistics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/sao_statistics_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

// Wider vectors would be half empty for subsampled chroma.
constexpr hn::CappedTag<int8_t, 32> kBytes;
constexpr hn::CappedTag<uint8_t, 32> kUnsigned;
constexpr hn::CappedTag<int16_t, 16> kWords;
constexpr hn::CappedTag<uint64_t, 4> kSums;
constexpr int kColumns = kLanesOf<decltype(kBytes)>;
using Bytes = hn::Vec<decltype(kBytes)>;
using Sums = hn::Vec<decltype(kSums)>;

HWY_INLINE Bytes constant(int value) { return hn::Set(kBytes, static_cast<int8_t>(value)); }
HWY_INLINE Bytes flip_sign_bit(Bytes v) { return hn::Xor(v, constant(INT8_MIN)); }
HWY_INLINE Bytes sign(Bytes v) { return hn::Min(hn::Max(v, constant(-1)), constant(1)); }

HWY_INLINE Bytes load(const uint8_t* at) { return hn::BitCast(kBytes, hn::LoadU(kUnsigned, at)); }
HWY_INLINE hn::Vec<decltype(kWords)> load(const uint16_t* at) {
  return hn::LoadU(kWords, reinterpret_cast<const int16_t*>(at));
}

HWY_INLINE Bytes difference(const uint8_t* a, const uint8_t* b) {
  return hn::SaturatedSub(flip_sign_bit(load(a)), flip_sign_bit(load(b)));
}

HWY_INLINE Bytes difference(const uint16_t* a, const uint16_t* b) {
  return pack_blocks(kBytes, load(a) - load(b), load(a + kColumns / 2) - load(b + kColumns / 2));
}

HWY_INLINE Bytes band_of(const uint8_t* at, int /*bit_depth*/) {
  return hn::BitCast(kBytes, hn::ShiftRight<3>(hn::LoadU(kUnsigned, at)));
}

HWY_INLINE Bytes band_of(const uint16_t* at, int bit_depth) {
  return pack_blocks(kBytes, hn::ShiftRightSame(load(at), bit_depth - 5),
                     hn::ShiftRightSame(load(at + kColumns / 2), bit_depth - 5));
}

/// -1 in the lanes of all but the first `columns` columns, in the order that packing leaves them.
template <typename Pixel>
HWY_INLINE Bytes beyond(int columns) {
  static constexpr auto kRamp = [] {
    std::array<Pixel, kColumns> ramp{};
    for (int i = 0; i < kColumns; ++i) ramp[i] = static_cast<Pixel>(i);
    return ramp;
  }();
  static constexpr std::array<Pixel, kColumns> kZeros{};
  return hn::VecFromMask(kBytes, difference(kRamp.data(), kZeros.data()) > constant(columns - 1));
}

/// The tally of the samples with one label.
class Counter {
 public:
  HWY_INLINE explicit Counter(int label)
      : label_(constant(label)), counts_(constant(0)), sums_(hn::Zero(kSums)) {}

  /// The errors are raised by 128.
  HWY_INLINE void add(Bytes labels, Bytes errors) {
    const auto chosen = labels == label_;
    counts_ = hn::IfThenElse(chosen, counts_ + constant(1), counts_);
    sums_ += hn::SumsOf8(hn::BitCast(kUnsigned, hn::IfThenElseZero(chosen, errors)));
  }

  /// Moves the counts into the upper halves of the sums, before their bytes overflow.
  HWY_INLINE void carry() {
    sums_ += hn::ShiftLeft<32>(hn::SumsOf8(hn::BitCast(kUnsigned, counts_)));
    counts_ = constant(0);
  }

  HWY_INLINE SaoTally total() const {
    const uint64_t both = hn::GetLane(hn::SumOfLanes(kSums, sums_));
    const int count = static_cast<int>(both >> 32);
    return {count, static_cast<int>(both & UINT32_MAX) - 128 * count};
  }

 private:
  Bytes label_;
  Bytes counts_;
  Sums sums_;
};

struct EdgeLabeller {
  ptrdiff_t step;

  template <typename Pixel>
  HWY_INLINE Bytes operator()(const Pixel* at) const {
    return sign(difference(at, at - step)) + sign(difference(at, at + step)) + constant(2);
  }
};

struct BandLabeller {
  int bit_depth;

  template <typename Pixel>
  HWY_INLINE Bytes operator()(const Pixel* at) const {
    return band_of(at, bit_depth);
  }
};

template <typename Pixel, typename Labeller>
HWY_INLINE std::array<SaoTally, 4> tally(const SaoRegion<Pixel>& region, Labeller label_of,
                                         std::array<int, 4> wanted) {
  Counter counters[4] = {Counter(wanted[0]), Counter(wanted[1]), Counter(wanted[2]),
                         Counter(wanted[3])};
  for (int x = 0; x < region.width; x += kColumns) {
    const Bytes outside = beyond<Pixel>(region.width - x);
    for (int y = 0; y < region.height; ++y) {
      const Pixel* at = &region.deblocked(x, y);
      const Bytes labels = hn::Or(label_of(at), outside);
      const Bytes errors = flip_sign_bit(difference(&region.source(x, y), at));
      for (Counter& counter : counters) counter.add(labels, errors);
    }
    for (Counter& counter : counters) counter.carry();
  }
  return {counters[0].total(), counters[1].total(), counters[2].total(), counters[3].total()};
}

template <typename Pixel>
EdgeTallies tally_edges(const SaoRegion<Pixel>& region, ptrdiff_t step) {
  return tally(region, EdgeLabeller{step}, {0, 1, 3, 4});
}

template <typename Pixel>
HWY_INLINE int lowest_band(const SaoRegion<Pixel>& region, int bit_depth) {
  auto lowest = hn::Set(kUnsigned, kSaoBands);
  for (int x = 0; x < region.width; x += kColumns) {
    const Bytes outside = beyond<Pixel>(region.width - x);
    for (int y = 0; y < region.height; ++y) {
      const Bytes bands = hn::Or(band_of(&region.deblocked(x, y), bit_depth), outside);
      lowest = hn::Min(lowest, hn::BitCast(kUnsigned, bands));
    }
  }
  int band = 0;
  while (hn::AllFalse(kUnsigned, lowest == hn::Set(kUnsigned, static_cast<uint8_t>(band)))) ++band;
  return band;
}

/// A CTU seldom spans many bands, so this beats a histogram.
template <typename Pixel>
BandTallies tally_bands(const SaoRegion<Pixel>& region, int bit_depth) {
  BandTallies tallies;
  int remaining = region.width * region.height;
  for (int band = lowest_band(region, bit_depth); remaining > 0 && band < kSaoBands; band += 4) {
    const auto four = tally(region, BandLabeller{bit_depth}, {band, band + 1, band + 2, band + 3});
    std::copy_n(four.begin(), std::min(4, kSaoBands - band), tallies.begin() + band);
    for (const SaoTally& one : four) remaining -= one.count;
  }
  return tallies;
}

}  // namespace

template <typename Pixel>
void install_sao_statistics(SaoStatisticsKernels<Pixel>& kernels) {
  kernels.edges = tally_edges<Pixel>;
  kernels.bands = tally_bands<Pixel>;
}

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela {

template <typename Pixel>
void install_vector_kernels(SaoStatisticsKernels<Pixel>& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_sao_statistics<Pixel>, kernels);
}

template void install_vector_kernels(SaoStatisticsKernels<uint8_t>&, InstructionSet);
template void install_vector_kernels(SaoStatisticsKernels<uint16_t>&, InstructionSet);

}  // namespace tesela
#endif
