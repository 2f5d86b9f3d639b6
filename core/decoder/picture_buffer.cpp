#include "decoder/picture_buffer.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <optional>
#include <ranges>
#include <utility>

namespace tesela {
namespace {

constexpr int64_t kAllBits = -1;

template <typename Pixel>
void fill_with_grey(Picture& picture) {
  const PictureFormat& format = picture.format();
  for (int plane = 0; plane < format.planes(); ++plane) {
    for (int y = 0; y < format.plane_height(plane); ++y) {
      std::fill_n(picture.plane<Pixel>(plane).row(y), format.plane_width(plane),
                  static_cast<Pixel>(1 << (format.depth(plane) - 1)));
    }
  }
}

}  // namespace

void PictureBuffer::end_sequence(bool discards_output) {
  if (!entries_.empty()) last_of_sequence_ = nearest(INT_MAX);
  while (!discards_output && output_one()) {
  }
  entries_.clear();
}

void PictureBuffer::output_all_before_key(int poc) {
  const auto would_follow = [poc](const Entry& entry) {
    return entry.awaits_output && entry.frame->poc >= poc;
  };
  while (std::ranges::any_of(entries_, would_follow)) output_one();
}

Status PictureBuffer::apply_reference_sets(const Sps& sps, const SliceParameters& header, int poc,
                                           UsedReferences& used) {
  if (!fits(sps)) {
    // Only in a damaged stream are there references left, which could not be used.
    end_sequence(false);
    last_of_sequence_.reset();
    if (sps.format != format_) pool_.clear();
    format_ = sps.format;
    log2_ctu_size_ = sps.log2_ctu_size;
  }
  for (Entry& entry : entries_) entry.is_kept = false;
  const std::shared_ptr<const Frame> last_of_sequence = std::exchange(last_of_sequence_, nullptr);

  std::optional<int64_t> missing;
  const auto use = [&](const Entry* entry, int64_t wanted_poc, bool is_long_term) {
    if (used.count == kMaxReferences) return;
    const int index = used.count++;
    Reference& reference = used.entries[index];
    reference = {.poc = static_cast<int>(wanted_poc), .long_term = is_long_term};
    used.is_stand_in[index] = entry == nullptr;
    if (entry == nullptr) {
      missing = wanted_poc;
      used.frames[index] = stand_in(sps, reference.poc);
    } else {
      used.frames[index] = entry->frame;
      reference.poc = entry->frame->poc;
      reference.motion = &entry->frame->motion;
    }
    reference.picture = &used.frames[index]->output.picture;
  };

  used.count = 0;
  for (const ShortTermPicture& picture : header.short_term.pictures()) {
    const int64_t wanted = int64_t{poc} + picture.delta;
    const Entry* entry = keep(wanted, kAllBits, Marking::short_term);
    if (picture.used) use(entry, wanted, false);
  }
  for (const LongTermPicture& picture : header.long_term.pictures()) {
    const int64_t wanted = picture.poc(poc, sps.log2_max_poc_lsb);
    const int64_t mask = picture.has_msb ? kAllBits : (1 << sps.log2_max_poc_lsb) - 1;
    const Entry* entry = keep(wanted, mask, Marking::long_term);
    if (picture.used) use(entry, wanted, true);
  }
  if (used.count == 0 && (last_of_sequence || !entries_.empty())) {
    used.count = 1;
    used.frames[0] = entries_.empty() ? last_of_sequence : nearest(poc);
    used.is_stand_in[0] = true;
    used.entries[0] = {.poc = static_cast<int>(int64_t{poc} - 1)};
    used.entries[0].picture = &used.frames[0]->output.picture;
  }
  for (Entry& entry : entries_) {
    if (!entry.is_kept) entry.marking = Marking::unused;
  }
  drop_unneeded();
  return missing ? invalid_data("its reference, picture ", *missing, ", is missing") : Status();
}

/// Finds a reference by the bits of `mask` of its order count, and marks it.
const PictureBuffer::Entry* PictureBuffer::keep(int64_t poc, int64_t mask, Marking marking) {
  for (Entry& entry : std::views::reverse(entries_)) {
    const bool is_eligible = entry.marking == Marking::short_term || entry.marking == marking;
    if (is_eligible && (entry.frame->poc & mask) == poc) {
      entry.marking = marking;
      entry.is_kept = true;
      return &entry;
    }
  }
  return nullptr;
}

/// There must be a picture.
std::shared_ptr<const Frame> PictureBuffer::nearest(int poc) const {
  const auto distance = [poc](const Entry& entry) {
    return std::abs(int64_t{entry.frame->poc} - poc);
  };
  return std::ranges::min_element(entries_, {}, distance)->frame;
}

/// The picture nearest in time, or a grey one if there is none (H.265 8.3.3.2).
std::shared_ptr<const Frame> PictureBuffer::stand_in(const Sps& sps, int poc) {
  if (!entries_.empty()) return nearest(poc);
  const std::shared_ptr<Frame> frame = acquire(sps);
  if (format_.bytes_per_sample() == 1) {
    fill_with_grey<uint8_t>(frame->output.picture);
  } else {
    fill_with_grey<uint16_t>(frame->output.picture);
  }
  frame->final_lines.reset(format_.height);
  entries_.push_back({frame, Marking::unused});
  return frame;
}

std::shared_ptr<Frame> PictureBuffer::acquire(const Sps& sps) {
  std::shared_ptr<Frame> frame = pool_.acquire();
  frame->output.picture.allocate(sps.format);
  frame->motion.resize(sps.format.width, sps.format.height);
  frame->parsed_rows.reset();
  frame->final_lines.reset();
  return frame;
}

std::shared_ptr<Frame> PictureBuffer::add(const Sps& sps, int poc, bool is_output) {
  const Buffering& limits = sps.top_buffering();
  while ((is_output_due(limits) || std::ssize(entries_) >= limits.dpb_size) && output_one()) {
  }

  std::shared_ptr<Frame> frame = acquire(sps);
  frame->poc = poc;
  for (Entry& entry : entries_) {
    if (is_output && entry.awaits_output && entry.frame->poc > poc) ++entry.latency;
  }
  entries_.push_back({frame, Marking::short_term, is_output});
  while (is_output_due(limits)) output_one();
  return frame;
}

bool PictureBuffer::is_output_due(const Buffering& limits) const {
  int waiting = 0;
  for (const Entry& entry : entries_) {
    if (!entry.awaits_output) continue;
    ++waiting;
    if (limits.latency_increase &&
        entry.latency >= int64_t{limits.reorder_depth} + *limits.latency_increase) {
      return true;
    }
  }
  return waiting > limits.reorder_depth;
}

/// The "bumping" of H.265 C.5.2.4. False if no picture waits.
bool PictureBuffer::output_one() {
  Entry* first = nullptr;
  for (Entry& entry : entries_) {
    if (entry.awaits_output && (first == nullptr || entry.frame->poc < first->frame->poc)) {
      first = &entry;
    }
  }
  if (first == nullptr) return false;
  output_.push_back(first->frame);
  first->awaits_output = false;
  drop_unneeded();
  return true;
}

void PictureBuffer::drop_unneeded() {
  std::erase_if(entries_, [](const Entry& entry) {
    return entry.marking == Marking::unused && !entry.awaits_output;
  });
}

std::shared_ptr<Frame> PictureBuffer::take_output() {
  std::shared_ptr<Frame> frame = std::move(output_.front());
  output_.erase(output_.begin());
  return frame;
}

void PictureBuffer::clear() {
  entries_.clear();
  last_of_sequence_.reset();
  output_.clear();
}

}  // namespace tesela
