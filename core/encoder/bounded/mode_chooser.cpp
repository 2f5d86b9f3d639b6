#include "encoder/bounded/mode_chooser.h"

#include <algorithm>
#include <cfloat>
#include <cstring>

namespace tesela::bounded {
namespace {

Block block_at(const PlaneJob& job, int column, int row) {
  const int x = column * kBlockSide;
  const int y = row * kBlockSide;
  return {x, y, std::min(kBlockSide, job.source->width() - x),
          std::min(kBlockSide, job.source->height() - y)};
}

bool is_within(const int16_t* first, const int16_t* second, int count, int tolerance) {
  if (tolerance == 0 && count == kBlockSide) {
    return std::memcmp(first, second, kBlockSide * sizeof *first) == 0;
  }
  for (int x = 0; x < count; ++x) {
    if (std::abs(first[x] - second[x]) > tolerance) return false;
  }
  return true;
}

/// Repeating is safe with a tolerance too: what is repeated is within it of the same source level.
bool suits(const PlaneJob& job, const Block& block, int mode) {
  if (mode == kCopy ? job.nearest == nullptr : (mode == kRepeatAbove ? block.y : block.x) == 0) {
    return false;
  }
  for (int y = block.y; y < block.y + block.height; ++y) {
    const int16_t* row = job.source->row(y) + block.x;
    const int16_t* model = mode == kCopy          ? job.nearest->row(y) + block.x
                           : mode == kRepeatAbove ? row - job.source->stride()
                                                  : row - 1;
    if (!is_within(row, model, block.width, mode == kCopy ? job.bounds.tolerance : 0)) return false;
  }
  return true;
}

/// About the entropy of `count` Laplacian errors whose sizes, in quarters of a cell, sum to `size`.
float error_bits(float size, float count) { return count * portable_log2(1 + 1.2F * size / count); }

/// Whether so many samples equal a neighbour that noise cannot explain the errors.
bool looks_drawn(const PlaneJob& job, const Block& block, int size) {
  int equal = 0;
  for (int y = block.y; y < block.y + kBlockSide; ++y) {
    const int16_t* row = job.source->row(y) + block.x;
    const int16_t* above = row - job.source->stride();
    for (int x = 0; x < kBlockSide; ++x) equal += (row[x] == row[x - 1]) | (row[x] == above[x]);
  }
  // The larger the errors, the fewer samples are equal by chance.
  return equal >= 56 || (equal >= 32 && size >= 400) || (equal >= 16 && size >= 3000);
}

/// The bits of a block's errors under a model that follows their size closely.
float local_bits(const PlaneJob& job, const Block& block) {
  float bits = 0;
  for (int y = block.y; y < block.y + block.height; y += 2) {
    const int16_t* upper = job.sizes->row(y);
    const int16_t* lower = job.sizes->row(y + 1);
    for (int x = block.x; x < block.x + block.width; x += 2) {
      bits += error_bits(static_cast<float>(upper[x] + upper[x + 1] + lower[x] + lower[x + 1]), 4);
    }
  }
  return bits;
}

void fill_sizes(const PlaneJob& job, int column, int row, const int16_t* sizes) {
  for (int line = 0; line < kBlockSide; ++line) {
    std::memcpy(job.sizes->row(row * kBlockSide + line) + column * kBlockSide,
                sizes + line * kBlockSide, kBlockSide * sizeof *sizes);
  }
}

}  // namespace

int ModeChooser::begin(const PlaneJob& job, const Grid<uint8_t>& last, int classes) {
  modes_.resize(last.columns(), last.rows());
  estimates_.resize(last.columns(), last.rows());
  int open = 0;
  for (int row = 0; row < last.rows(); ++row) {
    for (int column = 0; column < last.columns(); ++column) {
      const Block block = block_at(job, column, row);
      const int left = column > 0 ? modes_(column - 1, row) : uint8_t{kCopy};
      int mode = left;
      if (left >= kStored || !suits(job, block, left)) {
        mode = kCopy;
        while (mode < kStored && (mode == left || !suits(job, block, mode))) ++mode;
      }
      const bool is_open = mode == kStored;
      if (is_open) {
        mode = clip(last(column, row), kFitted, kFitted + classes - 1);
      } else {
        constexpr int16_t kZeros[kPatchSize] = {};
        fill_sizes(job, column, row, kZeros);
      }
      modes_(column, row) = static_cast<uint8_t>(mode);
      estimates_(column, row) = {0, 0, is_open};
      open += is_open;
    }
  }
  return open;
}

/// Fills the class's sizes for the block in `patches_`, and returns their sum.
int ModeChooser::measure(const PlaneJob& job, int index) {
  const auto measure_with = [&](const FilterClass& filters, int16_t* sizes) {
    const Filter& filter = filters.prediction;
    return kernels_.measure(
        patches_.inputs,
        {filter.weights.data(), job.prediction_taps.pairs, filter.bias * kBiasInput,
         job.bounds.low * kUnitWeight, job.bounds.high * kUnitWeight},
        patches_.target, sizes);
  };
  if (job.phases == 1) return measure_with(job.classes[index], patches_.sizes[index]);
  int sum = 0;
  for (const int first : {0, 1, kBlockSide, kBlockSide + 1}) {
    alignas(64) int16_t sizes[kPatchSize];
    measure_with(job.filters_at(index, first, first / kBlockSide), sizes);
    for (int y = 0; y < kBlockSide; y += 2) {
      for (int at = first + y * kBlockSide, x = 0; x < kBlockSide; x += 2) {
        sum += patches_.sizes[index][at + x] = sizes[at + x];
      }
    }
  }
  return sum;
}

void ModeChooser::choose_class(const PlaneJob& job, int column, int row, int last_mode,
                               int classes) {
  const Taps& taps = job.prediction_taps;
  const ptrdiff_t offset = job.offset_of(column * kBlockSide, row * kBlockSide);
  const ptrdiff_t stride = job.samples->stride();
  kernels_.gather({taps.origins.data(), nullptr, taps.pairs, offset, stride}, patches_.inputs);
  for (int line = 0; line < kBlockSide; ++line) {
    std::memcpy(patches_.target + line * kBlockSide, job.source->row(line) + offset,
                kBlockSide * sizeof(int16_t));
  }

  const int left = column > 0 ? modes_(column - 1, row) : -1;
  const int above = row > 0 ? modes_(column, row - 1) : -1;
  const float per_cell = 1 / static_cast<float>(job.bounds.step());
  const float new_class_bits = 1.0F + rough_log2(static_cast<float>(classes));
  const int skip = std::min(skip_, classes);
  const int turn = turn_ + column + 2 * row;
  float best_cost = FLT_MAX;
  int best = 0;
  for (int index = 0; index < classes; ++index) {
    const int mode = kFitted + index;
    const int matches = (mode == left) + (mode == above) + (mode == last_mode);
    if (matches == 0 && (index + turn) % skip != 0) continue;
    const int size = measure(job, index);
    const float bits = error_bits(static_cast<float>(size) * per_cell, kPatchSize);
    const float cost = bits + (matches == 0 ? new_class_bits : static_cast<float>(1 - matches));
    if (cost < best_cost) {
      best_cost = cost;
      best = index;
      estimates_(column, row) = {bits, size, true};
    }
  }
  modes_(column, row) = static_cast<uint8_t>(kFitted + best);
  if (job.bounds.tolerance == 0) fill_sizes(job, column, row, patches_.sizes[best]);
}

void ModeChooser::choose_classes(const PlaneJob& job, const Grid<uint8_t>& last, int classes,
                                 int skip, int turn) {
  skip_ = skip;
  turn_ = turn;
  for (int row = 0; row < modes_.rows(); ++row) {
    for (int column = 0; column < modes_.columns(); ++column) {
      if (!estimates_(column, row).is_open) continue;
      choose_class(job, column, row, last(column, row), classes);
    }
  }
  job.sizes->extend();
}

/// The bits of a recalled block, as a share of those with its class.
float ModeChooser::recall_share(const PlaneJob& job, const Block& block, Recall& trial) {
  const float fitted_bits = local_bits(job, block);
  AnsCounter counter;
  for (int y = block.y; y < block.y + block.height; ++y) {
    int16_t* sizes = job.sizes->row(y) + block.x;
    std::array<int16_t, kBlockSide> fitted_sizes;
    std::copy_n(sizes, kBlockSide, fitted_sizes.begin());
    trial.code(counter, job, job.offset_of(block.x, y), block.width);
    std::ranges::copy(fitted_sizes, sizes);
  }
  return counter.bits / (fitted_bits + 1);
}

void ModeChooser::choose_exact_modes(const PlaneJob& job, int least_error, Recall& trial) {
  // Trials are slow, so they become rare while they keep failing, as they do on camera footage.
  constexpr int kMostCredit = 256;
  constexpr int kProbeEvery = 16;
  // The estimate for a class is high, and the trial has seen more than the real model.
  constexpr float kWin = 0.8F;
  constexpr float kClearWin = 0.6F;
  int credit = 32;
  int passed = 0;
  const auto stored_bits =
      static_cast<float>(kPatchSize * ceil_log2(job.bounds.high - job.bounds.low + 1));
  for (int row = 0; row < modes_.rows(); ++row) {
    for (int column = 0; column < modes_.columns(); ++column) {
      Estimate& estimate = estimates_(column, row);
      if (!estimate.is_open) continue;
      const Block block = block_at(job, column, row);
      if (estimate.size >= least_error * kPatchSize &&
          (credit > 0 || ++passed % kProbeEvery == 0) && looks_drawn(job, block, estimate.size)) {
        const float share = recall_share(job, block, trial);
        credit = clip(credit + (share < kClearWin ? 4 : -1), 0, kMostCredit);
        if (share < kWin) modes_(column, row) = kRecalled;
      } else if (stored_bits > 4 * kPatchSize && estimate.bits > stored_bits) {
        modes_(column, row) = kStored;
      }
      estimate.is_open = modes_(column, row) >= kFitted;
    }
  }
}

void ModeChooser::recall_all() {
  for (uint8_t& mode : modes_) mode = std::min<uint8_t>(mode, kRecalled);
}

void ModeChooser::sort_blocks(int first_mode, int last_mode) {
  ranking_.clear();
  auto estimate = estimates_.begin();
  for (uint8_t& block : modes_) {
    if (block >= first_mode && block <= last_mode) ranking_.emplace_back(estimate->size, &block);
    ++estimate;
  }
  std::ranges::sort(ranking_);
}

void ModeChooser::spread(int classes) {
  sort_blocks(kFitted, kFitted + kMaxClasses - 1);
  for (size_t rank = 0; rank < ranking_.size(); ++rank) {
    *ranking_[rank].second = static_cast<uint8_t>(kFitted + rank * classes / ranking_.size());
  }
}

void ModeChooser::revive(int classes) {
  constexpr int kWorthSplitting = 64;
  std::array<int, 1 << kModeBits> counts{};
  for (const uint8_t mode : modes_) ++counts[mode];
  for (int empty = kFitted; empty < kFitted + classes; ++empty) {
    const auto largest = std::max_element(counts.begin() + kFitted, counts.end());
    if (counts[empty] > 0 || *largest < kWorthSplitting) continue;
    const int mode = static_cast<int>(largest - counts.begin());
    sort_blocks(mode, mode);
    counts[empty] = *largest / 2;
    *largest -= counts[empty];
    for (const auto& ranked : std::span(ranking_).last(counts[empty])) {
      *ranked.second = static_cast<uint8_t>(empty);
    }
  }
}

}  // namespace tesela::bounded
