#include "decoder/bounded/picture_decoder.h"

#include <algorithm>
#include <utility>

#include "bounded/side_syntax.h"
#include "bounded/slice_framing.h"

namespace tesela::bounded {

static_assert(kSliceCrcSize >= AnsDecoder::kPadding);

PictureDecoder::PictureDecoder(const PictureFormat& format, const Layout& layout,
                               InstructionSet set, Scheduler& scheduler)
    : format_(format),
      layout_(layout),
      loops_(set),
      scheduler_(scheduler),
      runner_(layout.slices, [this](int slice, int worker) { decode_slice(slice, worker); }),
      slices_(layout.slices),
      bodies_(layout.slices) {
  while (std::ssize(workers_) < runner_.workers(scheduler)) workers_.emplace_back(set);
}

Status PictureDecoder::decode(std::span<const uint8_t> payload,
                              const std::shared_ptr<Picture>& picture) {
  picture->allocate(format_, layout_.references > 0 ? kMargin : 0);
  picture_ = picture.get();
  const bool is_framed = find_slices(payload, bodies_);
  read_headers();
  TESELA_TRY(runner_.run(scheduler_));
  // Even without references, concealment needs the last picture.
  references_.push(picture, std::max(layout_.references, 1));

  if (is_key()) has_damaged_references_ = false;
  Status status = report(is_framed);
  has_damaged_references_ |=
      std::ranges::count(slices_, Outcome::decoded, &Slice::outcome) < layout_.slices;
  gap_ = find_gap();
  if (header_ || due_) due_ = number_after(header_ ? header_->number : *due_);
  return status;
}

/// A slice of another picture has a sound CRC, so the slices vote on which picture this is.
void PictureDecoder::read_headers() {
  for (int index = 0; index < layout_.slices; ++index) {
    std::optional<SliceHeader>& header = slices_[index].header;
    header.reset();
    if (bodies_[index].size() < SliceHeader::kSize) continue;
    const SliceHeader read = SliceHeader::from(bodies_[index].first<SliceHeader::kSize>());
    if (read.references <= layout_.references && !(read.repeats && read.is_key())) header = read;
  }
  header_.reset();
  std::pair<ptrdiff_t, bool> best{0, false};  // Votes, then whether it is the picture that is due.
  for (const Slice& slice : slices_) {
    if (!slice.header) continue;
    const auto agrees = [&](const Slice& other) {
      return other.header && other.header->shares_picture_with(*slice.header);
    };
    const std::pair support{std::ranges::count_if(slices_, agrees), slice.header->number == due_};
    if (support <= best) continue;
    best = support;
    header_ = slice.header;
  }
}

Status PictureDecoder::report(bool is_framed) const {
  const auto count = [this](Outcome outcome) {
    return std::ranges::count(slices_, outcome, &Slice::outcome);
  };
  if (count(Outcome::damaged) > 0) {
    const auto first = std::ranges::find(slices_, Outcome::damaged, &Slice::outcome);
    const Block area =
        slice_area(format_, layout_.slices, static_cast<int>(first - slices_.begin()), 0);
    return invalid_data("a picture is damaged in ", count(Outcome::damaged), " of its ",
                        layout_.slices, " slices, first in rows ", area.y, " to ",
                        area.y + area.height - 1);
  }
  if (has_damaged_references_) return invalid_data("a picture is predicted from a damaged one");
  if (count(Outcome::out_of_step) > 0) {
    return invalid_data("a picture is predicted from one that is missing");
  }
  return is_framed ? Status() : invalid_data("the size of a slice is damaged; no sample is lost");
}

Status PictureDecoder::find_gap() const {
  if (!header_ || !due_ || header_->number == *due_ || header_->number == kFirstPicture) return {};
  return invalid_data("a packet is lost: picture ", header_->number, " comes in place of ", *due_);
}

void PictureDecoder::decode_slice(int index, int worker) {
  Slice& slice = slices_[index];
  slice.has_motion = false;
  slice.outcome = read_slice(index, workers_[worker]);
  const SliceJob job{format_, layout_, index, references_.pictures(), slice.state};
  if (slice.outcome != Outcome::decoded) {
    slice.next_number.reset();
    slice.has_motion = false;
    repeat_slice(job, job.references.empty() ? nullptr : job.references[0], *picture_);
  }
  if (layout_.references > 0) extend_slice(job, *picture_);
}

PictureDecoder::Outcome PictureDecoder::read_slice(int index, Worker& worker) {
  Slice& slice = slices_[index];
  if (!slice.header || !header_ || !slice.header->shares_picture_with(*header_)) {
    return Outcome::damaged;
  }
  const SliceHeader header = *slice.header;
  if (header.is_key()) {
    slice.state.reset(format_, layout_.slices, index);
  } else if (header.number != slice.next_number ||
             header.references > std::ssize(references_.pictures())) {
    return Outcome::out_of_step;
  }
  slice.next_number = number_after(header.number);

  const std::span<const uint8_t> body = bodies_[index];
  const SliceJob job{format_, layout_, index, references_.pictures().first(header.references),
                     slice.state};
  if (header.repeats) {
    repeat_slice(job, job.references[0], *picture_);
    return body.size() == SliceHeader::kSize ? Outcome::decoded : Outcome::damaged;
  }
  AnsDecoder ans(body.subspan(SliceHeader::kSize));
  SideSyntax(AnsReader{ans, 0}, slice.state).motion(header.references);
  slice.has_motion = !header.is_key();
  for (int plane = 0; plane < format_.planes(); ++plane) {
    if (!read_plane(job, plane, ans, worker)) return Outcome::damaged;
  }
  worker.workspace.end_slice(job);
  return ans.finished() ? Outcome::decoded : Outcome::damaged;
}

bool PictureDecoder::read_plane(const SliceJob& job, int plane, AnsDecoder& ans,
                                Worker& worker) const {
  SideSyntax syntax(AnsReader{ans, 0}, job.state);
  const PlaneState& state = job.state.planes[plane];
  if (!syntax.value_map(plane, {}, worker.values)) return false;
  if (job.has_basis(plane)) syntax.basis(plane, {});
  if (!syntax.bounds(plane, {})) return false;
  const PlaneJob samples = worker.workspace.begin_plane(job, plane);
  const uint32_t used_modes = syntax.modes(plane, state.modes);
  if (uint64_t{used_modes} >> (kFitted + kMaxClasses / samples.phases) != 0) return false;
  if (samples.nearest == nullptr && (used_modes & 1U << kCopy) != 0) return false;
  syntax.filters(plane, used_modes, samples, state.classes);
  loops_.read(ans, samples);
  worker.workspace.end_plane(job, plane);
  worker.workspace.store_plane(job, plane, *picture_);
  return true;
}

}  // namespace tesela::bounded
