#include "vector_forms/codebook.h"

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "base/arithmetic.h"

namespace tesela::vector_forms {
namespace {

constexpr ErrorPair kTrainedPairs[] = {
#include "vector_forms/trained_pairs.inc"
};
constexpr int kLloydRounds = 2;

using Entry = Codebook::Entry;

struct Cell {
  int population = 0;
  std::array<int, 2> sum{};
  int distortion = 0;
  int farthest_distance = 0;
  ErrorPair farthest{};
};
using Cells = std::array<Cell, Codebook::kMaxSize>;

int squared_distance(ErrorPair a, ErrorPair b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

Cells partition(const Codebook& book, std::span<const ErrorPair> training) {
  Cells cells{};
  for (const ErrorPair vector : training) {
    int best = INT_MAX;  // The distance and the index in one number, so that ties go to the first.
    for (int index = 0; index < book.size; ++index) {
      best = std::min(
          best, squared_distance(vector, book.slots[index].error) * Codebook::kMaxSize + index);
    }
    const int distance = best / Codebook::kMaxSize;
    Cell& cell = cells[best % Codebook::kMaxSize];
    ++cell.population;
    cell.sum = {cell.sum[0] + vector[0], cell.sum[1] + vector[1]};
    cell.distortion += distance;
    if (distance > cell.farthest_distance) {
      cell.farthest_distance = distance;
      cell.farthest = vector;
    }
  }
  return cells;
}

void move_to_centroids(Codebook& book, const Cells& cells) {
  for (int index = 1; index < book.size; ++index) {
    const int count = cells[index].population;
    if (count == 0) continue;
    for (int axis = 0; axis < 2; ++axis) {
      const int sum = cells[index].sum[axis];
      book.slots[index].error[axis] =
          static_cast<int8_t>((2 * sum + (sum < 0 ? -count : count)) / (2 * count));
    }
  }
}

/// Gives each cell that has any distortion, the worst first, a second codeword at its farthest
/// vector. False if there is none.
bool split(Codebook& book, Cells cells) {
  const int before = book.size;
  while (book.size < std::min(2 * before, Codebook::kMaxSize)) {
    Cell& worst = *std::ranges::max_element(cells, {}, &Cell::distortion);
    if (worst.distortion == 0) break;
    book.slots[book.size++].error = worst.farthest;
    worst.distortion = 0;
  }
  return book.size > before;
}

/// Fano's code: each bit halves the probability as nearly as it can.
void assign_codes(std::span<Entry> entries, int code, int length) {
  if (entries.size() == 1) {
    entries[0].code = static_cast<uint16_t>(code);
    entries[0].code_length = static_cast<uint8_t>(length);
    return;
  }
  const auto weight = [](const Entry& entry) { return entry.population + 1; };
  int total = 0;
  for (const Entry& entry : entries) total += weight(entry);
  size_t cut = 1;
  for (int first = weight(entries[0]); 2 * first + weight(entries[cut]) < total; ++cut) {
    first += weight(entries[cut]);
  }
  assign_codes(entries.first(cut), 2 * code, length + 1);
  assign_codes(entries.subspan(cut), 2 * code + 1, length + 1);
}

int distance_class(int steps) { return steps <= 2 ? steps : steps <= 4 ? 3 : 4; }

int8_t clip_error(int error, Reach reach) {
  constexpr int kQuarters[] = {0, 4, 8, 16, INT8_MAX};
  return static_cast<int8_t>(
      clip(error, -kQuarters[distance_class(reach.down)], kQuarters[distance_class(reach.up)]));
}

}  // namespace

Codebook Codebook::design(std::span<const ErrorPair> training) {
  Codebook book;
  book.size = 1;
  Cells cells = partition(book, training);
  while (split(book, cells)) {
    for (int round = 0; round < kLloydRounds; ++round) {
      move_to_centroids(book, partition(book, training));
    }
    cells = partition(book, training);
  }
  const std::span entries(book.slots.data(), book.size);
  for (int index = 0; index < book.size; ++index) {
    entries[index].population = static_cast<uint16_t>(cells[index].population);
  }
  // A stable sort by insertion, since std::stable_sort allocates.
  for (auto next = entries.begin(); next != entries.end(); ++next) {
    const auto place = std::ranges::upper_bound(entries.begin(), next, next->population,
                                                std::greater(), &Entry::population);
    std::rotate(place, next, next + 1);
  }
  assign_codes(entries, 0, 0);
  return book;
}

const Codebook& CodebookCache::within(Reach first, Reach second) {
  if (!codebooks_) codebooks_ = std::make_unique<std::array<Codebook, kKeys>>();
  int key = 0;
  for (const int steps : {first.down, first.up, second.down, second.up}) {
    key = key * kDistances + distance_class(steps);
  }
  Codebook& book = (*codebooks_)[key];
  if (book.size == 0) {
    std::array<ErrorPair, std::size(kTrainedPairs)> clipped;
    std::ranges::transform(kTrainedPairs, clipped.begin(), [&](ErrorPair pair) {
      return ErrorPair{clip_error(pair[0], first), clip_error(pair[1], second)};
    });
    book = Codebook::design(clipped);
  }
  return book;
}

}  // namespace tesela::vector_forms
