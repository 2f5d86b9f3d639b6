// The scalar reference of the span kernels. It sums all taps for each sample.
#include "bounded/fitted_spans.h"

namespace tesela::bounded {
namespace {

/// The sum wraps around.
int apply(const Filter& filter, const Taps& taps, ptrdiff_t offset) {
  auto sum = static_cast<uint32_t>(filter.bias * kBiasInput);
  for (int pair = 0; pair < taps.pairs; ++pair) {
    const int16_t* inputs = taps.origins[pair] + offset;
    sum += static_cast<uint32_t>(filter.weights[2 * pair] * inputs[0]) +
           static_cast<uint32_t>(filter.weights[2 * pair + 1] * inputs[1]);
  }
  return static_cast<int>(sum);
}

/// One sample on its way through the coder.
class Sample {
 public:
  template <typename Ans>
  void predict(const PlaneJob& job, const FilterClass& filters, ptrdiff_t offset) {
    const Bounds& bounds = job.bounds;
    offset_ = offset;
    exact_ = clip(apply(filters.prediction, job.prediction_taps, offset), bounds.low * kUnitWeight,
                  bounds.high * kUnitWeight);
    prediction_ = (exact_ + kUnitWeight / 2) >> kWeightBits;
    // Errors are mirrored so that the prediction's fraction always points up.
    const int fraction = exact_ - prediction_ * kUnitWeight;
    is_mirrored_ = fraction < 0;
    if constexpr (!Ans::kReads) {
      const int difference = job.source->row(0)[offset] - prediction_;
      const int cells = (std::abs(difference) + bounds.tolerance) / bounds.step();
      error_ = (difference < 0) != is_mirrored_ ? -cells : cells;
    }
    if constexpr (kCodes<Ans>) {
      const int scale =
          clip(apply(filters.scale, job.scale_taps, offset) >> (kWeightBits - 4), 0, kLargestScale);
      const int level = level_of(scale);
      const int eighths = (is_mirrored_ ? ~fraction : fraction) >> (kWeightBits - 3);
      distribution_ = &job.distributions->all[Distributions::index_of(level, eighths)];
      shift_ = Distributions::shift_of(level);
      // Bounds more than four times the expected error away would cut off next to nothing.
      const int distance = std::min(prediction_ - bounds.low, bounds.high - prediction_);
      is_clipped_ = job.clips && distance < ((scale >> 4) + 2) * bounds.step();
    }
  }

  template <typename Coder>
  void code_symbol(Coder coder) {
    if (is_clipped_) return;
    if constexpr (Coder::kReads) {
      symbol_ = distribution_->symbol_at(coder.slot());
    } else {
      symbol_ = symbol_of(error_, shift_);
    }
    coder.code(distribution_->interval(symbol_));
  }

  void learn() const {
    if (!is_clipped_) distribution_->learn(symbol_);
  }

  template <typename Coder>
  void code_rest(Coder coder, const Bounds& bounds) {
    error_ = is_clipped_ ? code_clipped_error(coder, *distribution_, shift_,
                                              room_of(bounds, prediction_, is_mirrored_), error_)
                         : code_within_run(coder, symbol_, shift_, error_);
  }

  void store(const PlaneJob& job) const {
    const Bounds& bounds = job.bounds;
    const int level = clip(prediction_ + (is_mirrored_ ? -error_ : error_) * bounds.step(),
                           bounds.low, bounds.high);
    job.samples->row(0)[offset_] = static_cast<int16_t>(level);
    job.errors->row(0)[offset_] = clip_int16(level - prediction_);
    job.sizes->row(0)[offset_] = clip_int16(
        bounds.tolerance == 0 ? std::abs(level * kUnitWeight - exact_) >> (kWeightBits - 2)
                              : 4 * std::abs(error_));
  }

 private:
  ptrdiff_t offset_ = 0;
  int exact_ = 0;
  int prediction_ = 0;
  bool is_mirrored_ = false;
  bool is_clipped_ = false;
  Distribution* distribution_ = nullptr;
  int shift_ = 0;
  int symbol_ = 0;
  int error_ = 0;
};

template <typename Ans>
void code_spans([[maybe_unused]] Ans& ans, const PlaneJob& job, const FittedSpans& spans) {
  std::array<Sample, kLanes> samples;
  for (int index = 0; index < kBlockSide; ++index) {
    for (int lane = 0; lane < kLanes; ++lane) {
      if (index >= spans[lane].count) continue;
      const FittedSpan& span = spans[lane];
      const bool is_odd = job.phases > 1 && index % 2 == 1;
      samples[lane].predict<Ans>(job, is_odd ? *span.odd_filters : *span.filters,
                                 span.offset + index);
      if constexpr (kCodes<Ans>) samples[lane].code_symbol(Lane<Ans>{ans, lane});
    }
    for (int lane = 0; kCodes<Ans> && lane < kLanes; ++lane) {
      if (index < spans[lane].count) samples[lane].learn();
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      if (index >= spans[lane].count) continue;
      if constexpr (kCodes<Ans>) samples[lane].code_rest(Lane<Ans>{ans, lane}, job.bounds);
      samples[lane].store(job);
    }
  }
}

}  // namespace

SpanKernels::SpanKernels(InstructionSet set)
    : sum_group([](const PlaneJob&, int, int, BlockGroup&) {}),
      read(code_spans),
      write(code_spans),
      rehearse(code_spans) {
  install_vector_kernels(*this, set);
  install_vector_group_sums(*this, set);
}

}  // namespace tesela::bounded
