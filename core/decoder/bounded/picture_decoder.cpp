#include "decoder/bounded/picture_decoder.h"

#include <algorithm>

#include "bounded/side_syntax.h"
#include "bounded/slice_framing.h"

namespace tesela::bounded {

static_assert(kSliceTrailer >= AnsDecoder::kPadding);

PictureDecoder::PictureDecoder(const PictureFormat& format, const Layout& layout,
                               InstructionSet set, Scheduler& scheduler)
    : format_(format),
      layout_(layout),
      loops_(set),
      scheduler_(scheduler),
      runner_(layout.slices, [this](int slice, int thread) { decode_slice(slice, thread); }),
      slices_(layout.slices),
      bodies_(layout.slices) {
  for (int thread = 0; thread < scheduler.threads(); ++thread) workers_.emplace_back(set);
}

Status PictureDecoder::decode(std::span<const uint8_t> payload,
                              const std::shared_ptr<Picture>& picture) {
  picture->allocate(format_, layout_.references > 0 ? kMargin : 0);
  picture_ = picture.get();
  const bool is_framed = find_slices(payload, bodies_);
  TESELA_TRY(runner_.run(scheduler_));
  is_key_ = std::ranges::any_of(slices_, &Slice::is_key);
  // Even without references, concealment needs the last picture.
  references_.push(picture, std::max(layout_.references, 1));
  return report(is_framed);
}

Status PictureDecoder::report(bool is_framed) {
  const auto count = [this](Outcome outcome) {
    return std::ranges::count(slices_, outcome, &Slice::outcome);
  };
  const bool inherits_damage = has_damaged_references_ && !is_key_;
  has_damaged_references_ = inherits_damage || count(Outcome::decoded) < layout_.slices;
  if (inherits_damage) return invalid_data("a picture is predicted from a damaged one");
  if (count(Outcome::damaged) > 0) {
    const auto first = std::ranges::find(slices_, Outcome::damaged, &Slice::outcome);
    const Block area =
        slice_area(format_, layout_.slices, static_cast<int>(first - slices_.begin()), 0);
    return invalid_data("a picture is damaged in ", count(Outcome::damaged), " of its ",
                        layout_.slices, " slices, first in rows ", area.y, " to ",
                        area.y + area.height - 1);
  }
  if (count(Outcome::out_of_step) > 0) {
    return invalid_data("a picture is predicted from one that is missing");
  }
  return is_framed ? Status() : invalid_data("the size of a slice is damaged; no sample is lost");
}

void PictureDecoder::decode_slice(int index, int thread) {
  Slice& slice = slices_[index];
  slice.is_key = slice.has_motion = false;
  slice.outcome = bodies_[index].size() < SliceHeader::kSize ? Outcome::damaged
                                                             : read_slice(index, workers_[thread]);
  const SliceJob job{format_, layout_, index, references_.pictures(), slice.state};
  if (slice.outcome != Outcome::decoded) {
    slice.next_number = -1;
    repeat_slice(job, job.references.empty() ? nullptr : job.references[0], *picture_);
  }
  if (layout_.references > 0) extend_slice(job, *picture_);
}

PictureDecoder::Outcome PictureDecoder::read_slice(int index, Worker& worker) {
  Slice& slice = slices_[index];
  const std::span<const uint8_t> body = bodies_[index];
  const SliceHeader header = SliceHeader::from(body.first<SliceHeader::kSize>());
  if (header.references > layout_.references || (header.repeats && header.references == 0)) {
    return Outcome::damaged;
  }
  slice.is_key = header.references == 0;
  if (slice.is_key) {
    slice.state.reset(format_, layout_.slices, index);
  } else if (header.number != slice.next_number ||
             header.references > std::ssize(references_.pictures())) {
    return Outcome::out_of_step;
  }
  slice.next_number = static_cast<uint8_t>(header.number + 1);

  const SliceJob job{format_, layout_, index, references_.pictures().first(header.references),
                     slice.state};
  if (header.repeats) {
    repeat_slice(job, job.references[0], *picture_);
    return body.size() == SliceHeader::kSize ? Outcome::decoded : Outcome::damaged;
  }
  AnsDecoder ans(body.subspan(SliceHeader::kSize));
  SideSyntax(AnsReader{ans, 0}, slice.state).motion(header.references);
  slice.has_motion = !slice.is_key;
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
  if (!syntax.value_map(plane, {}, worker.values) || !syntax.bounds(plane, {})) return false;
  const PlaneJob samples = worker.workspace.begin_plane(job, plane);
  const uint32_t used_modes = syntax.modes(plane, state.modes);
  if (samples.nearest == nullptr && (used_modes & 1U << kCopy) != 0) return false;
  syntax.filters(plane, used_modes, samples, state.classes);
  loops_.read(ans, samples);
  worker.workspace.end_plane(job, plane);
  worker.workspace.store_plane(job, plane, *picture_);
  return true;
}

}  // namespace tesela::bounded
