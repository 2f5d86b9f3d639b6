#include "syntax/reference_set.h"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <optional>

#include "syntax/field_coder.h"

namespace tesela {
namespace {

constexpr int kMaxPocStep = 1 << 15;

/// A set made of some pictures of an earlier one, and of that one's own picture, all shifted.
struct Prediction {
  int distance = 1;  ///< How many sets back.
  int shift = 1;     ///< deltaRps.
};

/// Index `source.count` stands for the picture that `source` belongs to.
int shifted_delta(const ShortTermSet& source, int index, int shift) {
  return shift + (index < source.count ? source.entries[index].delta : 0);
}

const ShortTermPicture* find_picture(const ShortTermSet& set, int delta) {
  for (const ShortTermPicture& picture : set.pictures()) {
    if (picture.delta == delta) return &picture;
  }
  return nullptr;
}

int count_earlier(const ShortTermSet& set) {
  int count = 0;
  for (const ShortTermPicture& picture : set.pictures()) count += picture.delta < 0 ? 1 : 0;
  return count;
}

int explicit_bits(const ShortTermSet& set) {
  const int earlier = count_earlier(set);
  int bits = ue_bits(earlier) + ue_bits(set.count - earlier);
  for (int i = 0; i < set.count; ++i) {
    const int previous = i == 0 || i == earlier ? 0 : set.entries[i - 1].delta;
    bits += ue_bits(std::abs(set.entries[i].delta - previous) - 1) + 1;
  }
  return bits;
}

/// Empty if the shift does not yield every picture of `set`.
std::optional<int> predicted_bits(const ShortTermSet& set, const ShortTermSet& source, int shift) {
  if (shift == 0 || std::abs(shift) > kMaxPocStep) return std::nullopt;
  int bits = 1 + ue_bits(std::abs(shift) - 1);
  int found = 0;
  for (int i = 0; i <= source.count; ++i) {
    const ShortTermPicture* picture = find_picture(set, shifted_delta(source, i, shift));
    found += picture != nullptr ? 1 : 0;
    bits += picture != nullptr && picture->used ? 1 : 2;
  }
  return found == set.count ? std::optional(bits) : std::nullopt;
}

/// Empty if the explicit form is as short.
std::optional<Prediction> cheapest_prediction(const ShortTermSet& set,
                                              std::span<const ShortTermSet> earlier,
                                              bool in_slice_header) {
  std::optional<Prediction> best;
  if (set.count == 0) return best;
  int best_bits = explicit_bits(set);
  const int reach = in_slice_header ? static_cast<int>(earlier.size()) : 1;
  for (int distance = 1; distance <= reach; ++distance) {
    const ShortTermSet& source = earlier[earlier.size() - distance];
    const int index_bits = in_slice_header ? ue_bits(distance - 1) : 0;
    // The first picture must come from somewhere, which leaves few shifts to try.
    for (int i = 0; i <= source.count; ++i) {
      const int shift = set.entries[0].delta - shifted_delta(source, i, 0);
      const std::optional<int> bits = predicted_bits(set, source, shift);
      if (bits && *bits + index_bits < best_bits) {
        best_bits = *bits + index_bits;
        best = {distance, shift};
      }
    }
  }
  return best;
}

void describe_predicted(FieldCoder& io, ShortTermSet& set, Prediction prediction,
                        std::span<const ShortTermSet> earlier, bool in_slice_header) {
  if (in_slice_header) io.ue("delta_idx", prediction.distance, {1, std::ssize(earlier)});
  const bool is_negative = io.choice("delta_rps_sign", prediction.shift < 0);
  int magnitude = std::abs(prediction.shift);
  io.ue("abs_delta_rps", magnitude, {1, kMaxPocStep});

  const ShortTermSet& source = earlier[earlier.size() - prediction.distance];
  ShortTermSet result;
  for (int i = 0; i <= source.count; ++i) {
    const int delta = shifted_delta(source, i, is_negative ? -magnitude : magnitude);
    const ShortTermPicture* wanted = find_picture(set, delta);
    const bool used = io.choice("used_by_curr_pic_flag", wanted != nullptr && wanted->used);
    const bool kept = used || io.choice("use_delta_flag", wanted != nullptr);
    if (!kept || delta == 0) continue;
    io.check("NumDeltaPocs", result.count + 1, {0, kMaxReferences});
    if (io.ok()) result.add(delta, used);
  }
  set = result;
}

void describe_explicit(FieldCoder& io, ShortTermSet& set) {
  int earlier = count_earlier(set);
  int later = set.count - earlier;
  io.ue("num_negative_pics", earlier, {0, kMaxReferences});
  io.ue("num_positive_pics", later, {0, kMaxReferences - earlier});
  set.count = earlier + later;
  for (int i = 0; i < set.count; ++i) {
    ShortTermPicture& picture = set.entries[i];
    const int direction = i < earlier ? -1 : 1;
    const int previous = i == 0 || i == earlier ? 0 : set.entries[i - 1].delta;
    int step = direction * (picture.delta - previous);
    io.ue("delta_poc", step, {1, kMaxPocStep});
    picture.delta = previous + direction * step;
    io.flag("used_by_curr_pic_flag", picture.used);
  }
}

}  // namespace

void ShortTermSet::add(int delta, bool used) {
  assert(count < kMaxReferences);
  const auto rank = [](int value) { return std::pair(value > 0, std::abs(value)); };
  int place = count++;
  for (; place > 0 && rank(delta) < rank(entries[place - 1].delta); --place) {
    entries[place] = entries[place - 1];
  }
  entries[place] = {delta, used};
}

void describe(FieldCoder& io, ShortTermSet& set, std::span<const ShortTermSet> earlier,
              bool in_slice_header) {
  std::optional<Prediction> prediction;
  if (!earlier.empty()) {
    prediction = cheapest_prediction(set, earlier, in_slice_header);
    io.present("inter_ref_pic_set_prediction_flag", prediction);
  }
  if (prediction) {
    describe_predicted(io, set, *prediction, earlier, in_slice_header);
  } else {
    describe_explicit(io, set);
  }
}

}  // namespace tesela
