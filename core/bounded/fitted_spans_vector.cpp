// A filter's taps are summed in three steps: those in other planes for whole blocks
// (group_sums_vector.cpp), those in the rows above along each span, and those to the left across
// the eight rows in flight.
#include "bounded/fitted_spans.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bounded/fitted_spans_vector.cpp"
#include <hwy/foreach_target.h>

#include "dsp/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tesela::HWY_NAMESPACE {
#if TESELA_VECTOR_TARGET
namespace {

using namespace bounded;  // NOLINT(google-build-using-namespace): Highway dictates the namespace.

constexpr hn::Full128<int32_t> kFour;
constexpr hn::Full128<int16_t> kEight;
using Four = hn::Vec128<int32_t>;

/// One value for each lane.
struct alignas(32) Across {
  int32_t lanes[kLanes];
};

/// For each sample of the spans, all of one filter's sum but for the taps in the same row.
template <Filter FilterClass::* kFilter, GroupSums BlockGroup::* kSums, int kSerialPairs,
          bool kIsMosaic>
HWY_INLINE void sum_known_taps(const Taps& taps, const FittedSpans& spans,
                               Across (&out)[kBlockSide]) {
  for (int top = 0; top < kLanes; top += 4) {
    Four sums[2][4];
    for (int k = 0; k < 4; ++k) {
      const FittedSpan& span = spans[top + k];
      Four even = hn::Zero(kFour);
      Four odd = even;
      if (span.count > 0) {
        const Filter& filter = span.filters->*kFilter;
        const Filter& odd_filter = kIsMosaic ? span.odd_filters->*kFilter : filter;
        int end = taps.own_pairs;
        if (span.group != nullptr) [[likely]] {
          even = hn::Load(kFour, (span.group->*kSums).values[top + k][0][span.block]);
          odd = hn::Load(kFour, (span.group->*kSums).values[top + k][1][span.block]);
        } else {
          even = odd = hn::Set(kFour, filter.bias * kBiasInput);
          end = taps.pairs;
        }
        for (int pair = kSerialPairs; pair < end; ++pair) {
          const auto factors = repeat_pair(kEight, &filter.weights[2 * pair]);
          const auto odd_factors = repeat_pair(kEight, &odd_filter.weights[2 * pair]);
          const int16_t* inputs = taps.origins[pair] + span.offset;
          even = hn::Add(even, multiply_add_pairs(kFour, factors, hn::LoadU(kEight, inputs)));
          odd = hn::Add(odd, multiply_add_pairs(kFour, odd_factors, hn::LoadU(kEight, inputs + 1)));
        }
      }
      sums[0][k] = even;
      sums[1][k] = odd;
    }
    for (int parity = 0; parity < 2; ++parity) {
      const Four(&rows)[4] = sums[parity];
      const Four mixed[4] = {hn::InterleaveLower(kFour, rows[0], rows[2]),
                             hn::InterleaveLower(kFour, rows[1], rows[3]),
                             hn::InterleaveUpper(kFour, rows[0], rows[2]),
                             hn::InterleaveUpper(kFour, rows[1], rows[3])};
      for (int k = 0; k < 4; k += 2) {
        hn::Store(hn::InterleaveLower(kFour, mixed[k], mixed[k + 1]), kFour,
                  out[2 * k + parity].lanes + top);
        hn::Store(hn::InterleaveUpper(kFour, mixed[k], mixed[k + 1]), kFour,
                  out[2 * k + 2 + parity].lanes + top);
      }
    }
  }
}

using Square = hn::Vec128<int16_t>[kLanes];

HWY_INLINE void transpose(Square& rows) {
  for (int round = 0; round < 3; ++round) {
    Square mixed;
    for (int k = 0; k < 4; ++k) {
      mixed[2 * k] = hn::InterleaveLower(kEight, rows[k], rows[k + 4]);
      mixed[2 * k + 1] = hn::InterleaveUpper(kEight, rows[k], rows[k + 4]);
    }
    for (int k = 0; k < kLanes; ++k) rows[k] = mixed[k];
  }
}

/// By sample, then by lane.
struct alignas(16) Columns {
  int16_t values[kBlockSide][kLanes];
};

HWY_INLINE void store_spans(const Columns& columns, const FittedSpans& spans, int16_t* plane) {
  Square rows;
  for (int k = 0; k < kLanes; ++k) rows[k] = hn::Load(kEight, columns.values[k]);
  transpose(rows);
  for (int k = 0; k < kLanes; ++k) {
    if (spans[k].count > 0) hn::StoreU(rows[k], kEight, plane + spans[k].offset);
  }
}

HWY_INLINE int symbol_at(const Distribution& distribution, uint32_t slot) {
  const hn::ScalableTag<int16_t> d;
  const hn::ScalableTag<int8_t> d8;
  constexpr int kStep = kLanesOf<decltype(d)>;
  const auto* starts = reinterpret_cast<const int16_t*>(distribution.starts());
  const auto slots = hn::Set(d, static_cast<int16_t>(slot));
  size_t later = 0;
  for (int first = 0; first < kSymbols; first += 2 * kStep) {
    const auto margins = pack_blocks(d8, hn::Sub(slots, hn::Load(d, starts + first)),
                                     hn::Sub(slots, hn::Load(d, starts + first + kStep)));
    later += hn::CountTrue(d8, hn::Lt(margins, hn::Zero(d8)));
  }
  return kSymbols - 1 - static_cast<int>(later);
}

template <typename Ans, bool kIsMosaic>
class SpanCoder {
 public:
  HWY_INLINE SpanCoder(Ans& ans, const PlaneJob& job, const FittedSpans& spans)
      : ans_(ans), job_(job), spans_(spans), bounds_(job.bounds) {}

  HWY_INLINE void run() {
    begin();
    for (int index = 0; index < kBlockSide; ++index) {
      Masks masks;
      for (int lane = 0; lane < kLanes; lane += kStep) predict(index, lane, masks);
      if constexpr (kCodes<Ans>) code_errors(masks);
      for (int lane = 0; lane < kLanes; lane += kStep) reconstruct(index, lane);
    }
    store_spans(levels_out_, spans_, job_.samples->row(0));
    store_spans(errors_out_, spans_, job_.errors->row(0));
    store_spans(sizes_out_, spans_, job_.sizes->row(0));
  }

 private:
  using D = hn::CappedTag<int32_t, kLanes>;
  using Ints = hn::Vec<D>;
  static constexpr int kStep = kLanesOf<D>;
  static constexpr int kParities = kIsMosaic ? 2 : 1;

  /// A bit for each lane.
  struct Masks {
    unsigned active = 0;
    unsigned clipped = 0;
  };

  static HWY_INLINE Ints all(int value) { return hn::Set(D(), value); }
  static HWY_INLINE Ints load(const Across& from, int lane) {
    return hn::Load(D(), from.lanes + lane);
  }
  static HWY_INLINE void store(Ints values, Across& to, int lane) {
    hn::Store(values, D(), to.lanes + lane);
  }
  static HWY_INLINE void store(Ints values, Columns& to, int index, int lane) {
    const hn::Rebind<int16_t, D> narrow;
    hn::StoreU(hn::DemoteTo(narrow, values), narrow, to.values[index] + lane);
  }
  static HWY_INLINE unsigned bits_of(hn::Mask<D> mask, int lane) {
    uint8_t bits[8];
    hn::StoreMaskBits(D(), mask, bits);
    return unsigned{bits[0]} << lane;
  }
  static HWY_INLINE Ints weigh(const Across& pairs, const Across& weights, int lane) {
    const hn::Repartition<int16_t, D> halves;
    return multiply_add_pairs(D(), hn::BitCast(halves, load(pairs, lane)),
                              hn::BitCast(halves, load(weights, lane)));
  }
  /// Drops the older half of each pair, and appends the low half of `values`.
  static HWY_INLINE void append(Across& pairs, Ints values, int lane) {
    const auto kept = hn::ShiftRight<16>(hn::BitCast(hn::RebindToUnsigned<D>(), load(pairs, lane)));
    store(hn::Or(hn::BitCast(D(), kept), hn::ShiftLeft<16>(values)), pairs, lane);
  }
  /// Negates where `sign` is -1.
  static HWY_INLINE Ints with_sign(Ints values, Ints sign) {
    return hn::Sub(hn::Xor(values, sign), sign);
  }

  HWY_INLINE void begin() {
    const int16_t* samples = job_.samples->row(0);
    const int16_t* sizes = job_.sizes->row(0);
    for (int lane = 0; lane < kLanes; ++lane) {
      const FittedSpan& span = spans_[lane];
      counts_.lanes[lane] = span.count;
      near_.lanes[lane] = pair_at(samples + span.offset - 2);
      far_.lanes[lane] = pair_at(samples + span.offset - 4);
      sizes_.lanes[lane] = pair_at(sizes + span.offset - 2);
      for (int parity = 0; parity < kParities; ++parity) {
        const FilterClass* own = parity == 0 ? span.filters : span.odd_filters;
        const FilterClass& filters = span.count > 0 ? *own : job_.first_row;
        near_weights_[parity].lanes[lane] = pair_at(filters.prediction.weights.data());
        far_weights_[parity].lanes[lane] = pair_at(filters.prediction.weights.data() + 2);
        size_weights_[parity].lanes[lane] = pair_at(filters.scale.weights.data());
      }
      errors_.lanes[lane] = 0;
    }
    sum_known_taps<&FilterClass::prediction, &BlockGroup::predictions, kSerialPredictionPairs,
                   kIsMosaic>(job_.prediction_taps, spans_, prediction_sums_);
    if constexpr (kCodes<Ans>) {
      sum_known_taps<&FilterClass::scale, &BlockGroup::scales, kSerialScalePairs, kIsMosaic>(
          job_.scale_taps, spans_, scale_sums_);
    }
    if constexpr (!Ans::kReads) {
      Square rows;
      for (int k = 0; k < kLanes; ++k) {
        rows[k] = hn::LoadU(kEight, job_.source->row(0) + spans_[k].offset);
      }
      transpose(rows);
      for (int k = 0; k < kLanes; ++k) hn::Store(rows[k], kEight, source_.values[k]);
    }
  }

  HWY_INLINE void predict(int index, int lane, Masks& masks) {
    const Ints sum = hn::Add(hn::Add(load(prediction_sums_[index], lane),
                                     weigh(far_, far_weights_[index % kParities], lane)),
                             weigh(near_, near_weights_[index % kParities], lane));
    const Ints exact =
        hn::Min(hn::Max(sum, all(bounds_.low * kUnitWeight)), all(bounds_.high * kUnitWeight));
    const Ints prediction = hn::ShiftRight<kWeightBits>(hn::Add(exact, all(kUnitWeight / 2)));
    const Ints mirror = hn::ShiftRight<31>(hn::ShiftLeft<32 - kWeightBits>(exact));
    store(exact, exact_, lane);
    store(prediction, predictions_, lane);
    store(mirror, mirrors_, lane);
    if constexpr (!Ans::kReads) {
      const Ints source =
          hn::PromoteTo(D(), hn::LoadU(hn::Rebind<int16_t, D>(), source_.values[index] + lane));
      store(with_sign(quantise(hn::Sub(source, prediction)), mirror), errors_, lane);
    }
    if constexpr (kCodes<Ans>) {
      const Ints eighths = hn::And(hn::ShiftRight<kWeightBits - 3>(hn::Xor(exact, mirror)), all(3));
      choose_distributions(index, lane, prediction, eighths, masks);
    }
  }

  HWY_INLINE Ints quantise(Ints differences) const {
    if (bounds_.tolerance == 0) return differences;
    // The half keeps the product away from whole numbers, so that it truncates exactly.
    const hn::Rebind<float, D> floats;
    const auto padded = hn::Add(hn::ConvertTo(floats, hn::Abs(differences)),
                                hn::Set(floats, static_cast<float>(bounds_.tolerance) + 0.5F));
    const auto cells = hn::Mul(padded, hn::Set(floats, 1 / static_cast<float>(bounds_.step())));
    return with_sign(hn::ConvertTo(D(), cells), hn::ShiftRight<31>(differences));
  }

  HWY_INLINE void choose_distributions(int index, int lane, Ints prediction, Ints eighths,
                                       Masks& masks) {
    const Ints sum = hn::Add(load(scale_sums_[index], lane),
                             weigh(sizes_, size_weights_[index % kParities], lane));
    const Ints scale =
        hn::Min(hn::Max(hn::ShiftRight<kWeightBits - 4>(sum), all(0)), all(kLargestScale));
    // A level is the exponent of a floating-point number with two bits of its mantissa.
    const auto real = hn::ConvertTo(hn::Rebind<float, D>(), hn::Add(scale, all(4)));
    const Ints level = hn::Sub(hn::ShiftRight<21>(hn::BitCast(D(), real)), all(4 * (127 + 2)));
    const Ints fine = hn::Min(level, all(Distributions::kFineLevels));
    const Ints fraction =
        hn::IfThenElseZero(hn::Lt(level, all(Distributions::kFineLevels)), eighths);
    store(hn::Add(hn::Add(hn::Sub(level, fine), fraction), hn::ShiftLeft<2>(fine)), contexts_,
          lane);
    store(hn::ShiftRight<2>(hn::Max(hn::Sub(level, all(Distributions::kPlainLevels - 4)), all(0))),
          shifts_, lane);

    const Ints distance =
        hn::Min(hn::Sub(prediction, all(bounds_.low)), hn::Sub(all(bounds_.high), prediction));
    const Ints reach =
        hn::Mul(hn::Add(hn::ShiftRight<4>(scale), all(2)), all(job_.clips ? bounds_.step() : 0));
    masks.active |= bits_of(hn::Lt(all(index), load(counts_, lane)), lane);
    masks.clipped |= bits_of(hn::Lt(distance, reach), lane);
  }

  HWY_INLINE void code_errors(Masks masks) {
    const unsigned plain = masks.active & ~masks.clipped;
    if (plain == (1U << kLanes) - 1) [[likely]] {
      code_symbols((1U << kLanes) - 1);
    } else {
      code_symbols(plain);
    }
    unsigned unfinished = masks.clipped;
    for (int lane = 0; lane < kLanes; lane += kStep) unfinished |= with_extra_bits(lane);
    unfinished &= masks.active;
    if (unfinished != 0) finish_errors(unfinished, masks.clipped);
  }

  HWY_INLINE unsigned with_extra_bits(int lane) const {
    const Ints runs = hn::ShiftRight<5>(hn::Add(load(errors_, lane), all(16)));
    return bits_of(hn::Ne(hn::Or(runs, load(shifts_, lane)), all(0)), lane);
  }

  /// Lanes overlap in the processor only if no store that depends on a symbol comes between them,
  /// hence the separate loops. A reader leaves the symbols in `errors_`, less kZeroSymbol.
  HWY_INLINE void code_symbols(unsigned lanes) {
    Distribution* const all_distributions = job_.distributions->all.data();
    Distribution* distributions[kLanes];
    int symbols[kLanes];
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) {
      distributions[lane] = all_distributions + contexts_.lanes[lane];
      if constexpr (Ans::kReads) {
        symbols[lane] = symbol_at(*distributions[lane], ans_.slot(lane));
      } else {
        symbols[lane] = symbol_of(errors_.lanes[lane], shifts_.lanes[lane]);
      }
    }
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) {
      if constexpr (Ans::kReads) errors_.lanes[lane] = symbols[lane] - kZeroSymbol;
      if ((lanes >> lane & 1) != 0) ans_.code(lane, distributions[lane]->interval(symbols[lane]));
    }
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) {
      if ((lanes >> lane & 1) != 0) distributions[lane]->learn(symbols[lane]);
    }
  }

  HWY_NOINLINE void finish_errors(unsigned lanes, unsigned clipped) {
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      Lane<Ans> coder{ans_, lane};
      const int shift = shifts_.lanes[lane];
      int32_t& error = errors_.lanes[lane];
      if ((clipped >> lane & 1) != 0) {
        const Room room = room_of(bounds_, predictions_.lanes[lane], mirrors_.lanes[lane] != 0);
        error = code_clipped_error(coder, job_.distributions->all[contexts_.lanes[lane]], shift,
                                   room, error);
      } else {
        const int symbol = Ans::kReads ? error + kZeroSymbol : symbol_of(error, shift);
        error = code_within_run(coder, symbol, shift, error);
      }
    }
  }

  HWY_INLINE void reconstruct(int index, int lane) {
    const Ints cells = with_sign(load(errors_, lane), load(mirrors_, lane));
    const Ints prediction = load(predictions_, lane);
    const bool is_exact = bounds_.tolerance == 0;
    const Ints moved = hn::Add(prediction, is_exact ? cells : hn::Mul(cells, all(bounds_.step())));
    const Ints level = hn::Min(hn::Max(moved, all(bounds_.low)), all(bounds_.high));
    const Ints miss = hn::Abs(hn::Sub(hn::ShiftLeft<kWeightBits>(level), load(exact_, lane)));
    const Ints size =
        hn::Min(is_exact ? hn::ShiftRight<kWeightBits - 2>(miss) : hn::ShiftLeft<2>(hn::Abs(cells)),
                all(INT16_MAX));
    append(far_, load(near_, lane), lane);
    append(near_, level, lane);
    append(sizes_, size, lane);
    store(level, levels_out_, index, lane);
    store(hn::Sub(level, prediction), errors_out_, index, lane);
    store(size, sizes_out_, index, lane);
  }

  Ans& ans_;
  const PlaneJob& job_;
  const FittedSpans& spans_;
  const Bounds bounds_;

  Across counts_;
  Across prediction_sums_[kBlockSide];
  Across scale_sums_[kBlockSide];
  Columns source_;
  // Pairs of 16 bits: the four levels and the two sizes to the left, and their weights.
  Across near_, far_, sizes_;
  Across near_weights_[kParities], far_weights_[kParities], size_weights_[kParities];
  // Of the samples being coded. Errors are in cells, and mirrored.
  Across exact_, predictions_, mirrors_, contexts_, shifts_, errors_;
  Columns levels_out_, errors_out_, sizes_out_;
};

template <bool kIsMosaic, typename Ans>
HWY_NOINLINE void run_coder(Ans& ans, const PlaneJob& job, const FittedSpans& spans) {
  SpanCoder<Ans, kIsMosaic>(ans, job, spans).run();
}

template <typename Ans>
void code_spans(Ans& ans, const PlaneJob& job, const FittedSpans& spans) {
  job.phases == 1 ? run_coder<false>(ans, job, spans) : run_coder<true>(ans, job, spans);
}

}  // namespace

void install_spans(bounded::SpanKernels& kernels) {
  kernels.read = code_spans;
  kernels.write = code_spans;
  kernels.rehearse = code_spans;
}

#endif
}  // namespace tesela::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tesela::bounded {

void install_vector_kernels(SpanKernels& kernels, InstructionSet set) {
  TESELA_CALL_FOR(set, install_spans, kernels);
}

}  // namespace tesela::bounded
#endif
