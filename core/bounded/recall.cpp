#include "bounded/recall.h"

#include <initializer_list>

namespace tesela::bounded {
namespace {

/// Beyond any level.
constexpr int kNoOffer = INT32_MAX;

uint32_t mix(uint32_t hash, std::initializer_list<int16_t> levels) {
  for (const int16_t level : levels) hash = (hash + static_cast<uint16_t>(level) + 1) * 0x2F0B4C47U;
  return hash;
}

/// The hashes of a sample's wide and near surroundings, and which of its neighbours are equal.
struct Surroundings {
  Surroundings(const PlaneJob& job, ptrdiff_t offset) {
    const ptrdiff_t stride = job.samples->stride();
    const int16_t* here = job.samples->row(0) + offset;
    const int16_t* above = here - stride;
    const int16_t* higher = above - stride;
    uint32_t near = mix(0, {here[-1], above[0], above[-1]});
    uint32_t wide = mix(near, {above[1], here[-2], higher[0], above[2], above[-2], higher[1],
                               higher[-1], here[-3]});
    pattern = (here[-1] == above[-1]) | (above[0] == above[-1]) << 1;
    if (job.nearest != nullptr) {
      const int16_t* before = job.nearest->row(0) + offset;
      pattern |= (here[-1] == before[-1] && above[0] == before[-stride]) << 2;
    }
    if (job.companions[0] != nullptr) {
      const int16_t* first = job.companions[0]->row(0) + offset;
      const int16_t second = job.companions[1] ? job.companions[1]->row(0)[offset] : int16_t{0};
      near = mix(0, {first[0], second});
      wide = mix(near, {first[-1], here[-1], first[-stride], above[0]});
      pattern |= (first[0] == first[-1]) << 3 | (first[0] == first[-stride]) << 4;
    } else {
      pattern |= (above[0] == above[1]) << 3 | (here[-1] == here[-2]) << 4;
    }
    hashes = {wide, near};
  }

  std::array<uint32_t, 2> hashes;
  int pattern;
};

}  // namespace

void Recall::prepare() {
  if (tables_) {
    std::construct_at(tables_.get());
  } else {
    tables_ = std::make_unique<Tables>();
  }
  for (int octave = 0; octave < kOctaves; ++octave) {
    constexpr int kWeight = 16;
    std::array<uint8_t, kSymbols> rarity;
    rarity.fill(8 * 6);
    tables_->misses[octave].start(rarity, kWeight);
    tables_->misses_in_pairs[octave].start(rarity, kWeight);
  }
  is_stale_ = false;
}

template <typename Coder>
int Recall::code_miss(Coder& coder, const PlaneJob& job, Misses& misses, int prediction,
                      int contrast, int level) {
  const Bounds& bounds = job.bounds;
  constexpr int kUnbounded = 1 << 16;
  const Room room = job.clips ? Room{prediction - bounds.low, bounds.high - prediction,
                                     bounds.piles_low, bounds.piles_high}
                              : Room{kUnbounded, kUnbounded, false, false};
  const int octave = ceil_log2(contrast + 1);
  const int error =
      code_clipped_error(coder, misses[octave], std::max(octave - 9, 0), room, level - prediction);
  return clip(prediction + error, bounds.low, bounds.high);
}

template <typename Coder>
void Recall::code_sample(Coder& coder, const PlaneJob& job, ptrdiff_t offset) {
  int16_t* here = job.samples->row(0) + offset;
  const int left = here[-1];
  const int above = here[-job.samples->stride()];
  const int corner = here[-job.samples->stride() - 1];
  const int median = clip(left + above - corner, std::min(left, above), std::max(left, above));

  const Surroundings around(job, offset);
  std::array<Memory*, 2> memories;
  std::array<int, kOffers> offers{
      kNoOffer, kNoOffer, job.nearest ? job.nearest->row(0)[offset] : kNoOffer, left, above};
  std::array<int, kOffers> confidences{};
  for (int table = 0; table < 2; ++table) {
    const uint32_t hash = around.hashes[table];
    Memory& memory = tables_->memories[table][hash >> (32 - kHashBits)];
    const auto check = static_cast<uint8_t>(hash >> 8);
    if (memory.check != check) memory = {0, check, 0};
    if (memory.confidence > 0) offers[table] = memory.level;
    confidences[table] = memory.confidence;
    memories[table] = &memory;
  }

  int level = Coder::kReads ? 0 : job.source->row(0)[offset];
  bool accepted = false;
  for (int index = 0; index < kOffers && !accepted; ++index) {
    const int offer = offers[index];
    if (offer == kNoOffer) continue;
    int agreement = 0;
    for (int later = index + 1; later < kOffers; ++later) {
      agreement = 2 * agreement + (offers[later] == offer);
      if (offers[later] == offer) offers[later] = kNoOffer;
    }
    accepted =
        code_flag(coder, tables_->accepts[index][confidences[index]][agreement][around.pattern],
                  level == offer);
    if (accepted) level = offer;
  }
  if (!accepted) {
    const int hint = job.companion_errors ? job.companion_errors->row(0)[offset] : 0;
    level =
        code_miss(coder, job, tables_->misses, clip(median + hint, job.bounds.low, job.bounds.high),
                  std::abs(left - corner) + std::abs(above - corner), level);
  }

  for (Memory* memory : memories) {
    const int confidence = memory->confidence;
    if (memory->level == level) {
      memory->confidence = static_cast<uint8_t>(std::min(confidence + 1, kConfidences - 1));
    } else {
      memory->confidence = 1;
      if (confidence < kConfidences - 1) memory->level = static_cast<int16_t>(level);
    }
  }
  *here = static_cast<int16_t>(level);
  job.errors->row(0)[offset] = clip_int16(level - median);
  job.sizes->row(0)[offset] = clip_int16(4 * std::abs(level - median));
}

/// Everything is a local, since each store through the coder could change what a pointer leads to.
template <bool kIsPaired, typename Coder>
[[gnu::flatten]] void Recall::code_doubled(Coder& coder, const PlaneJob& job, ptrdiff_t offset,
                                           int count) {
  const ptrdiff_t stride = job.samples->stride();
  // Spans start in even columns.
  const auto row_phase = static_cast<int>(offset / stride % 2 * 2);
  int16_t* const samples = job.samples->row(0) + offset;
  int16_t* const errors = job.errors->row(0) + offset;
  int16_t* const sizes = job.sizes->row(0) + offset;
  const int16_t* const source = Coder::kReads ? samples : job.source->row(0) + offset;
  const int16_t* const before = job.nearest ? job.nearest->row(0) + offset : nullptr;
  Tables& tables = *tables_;
  int left = samples[-1];
  int corner = samples[-stride - 1];
  for (int x = 0; x < count; ++x) {
    const int above = samples[x - stride];
    const int phase = row_phase + x % 2;
    int level = Coder::kReads ? 0 : source[x];
    int prediction = x % 2 == 1 ? left : above;
    if (!kIsPaired && phase != 0 &&
        code_flag(coder, tables.doubles[phase][(left == corner) + 2 * (above == corner)],
                  level == prediction)) {
      samples[x] = static_cast<int16_t>(left = prediction);
      errors[x] = sizes[x] = 0;
      corner = above;
      continue;
    }
    const bool is_in_pair = kIsPaired && x % 2 == 1;
    int contrast = std::abs(above - corner);
    if (is_in_pair) {
      contrast += std::abs(samples[x - 2] - samples[x - 3]);
    } else {
      const int beyond = samples[x - stride + 2];
      int quarters = 3 * (left + above) - 2 * corner + (beyond - above) / 2;
      if (before != nullptr) quarters += 2 * before[x] - before[x - 1] - before[x - stride];
      prediction = clip((quarters + 2) >> 2, job.bounds.low, job.bounds.high);
      contrast += std::abs(left - corner) + std::abs(beyond - above);
    }
    level = code_miss(coder, job, is_in_pair ? tables.misses_in_pairs : tables.misses, prediction,
                      std::min(contrast, UINT16_MAX), level);
    samples[x] = static_cast<int16_t>(left = level);
    errors[x] = clip_int16(level - prediction);
    sizes[x] = clip_int16(4 * std::abs(level - prediction));
    corner = above;
  }
}

template <typename Coder>
void Recall::code(Coder& coder, const PlaneJob& job, ptrdiff_t offset, int count) {
  if (is_stale_) prepare();
  if (job.basis == Basis::doubled_differences)
    return code_doubled<false>(coder, job, offset, count);
  if (job.basis == Basis::paired_differences) return code_doubled<true>(coder, job, offset, count);
  for (int index = 0; index < count; ++index) code_sample(coder, job, offset + index);
}

template void Recall::code(AnsReader&, const PlaneJob&, ptrdiff_t, int);
template void Recall::code(AnsWriter&, const PlaneJob&, ptrdiff_t, int);
template void Recall::code(AnsCounter&, const PlaneJob&, ptrdiff_t, int);

}  // namespace tesela::bounded
