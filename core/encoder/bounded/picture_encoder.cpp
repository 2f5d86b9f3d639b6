#include "encoder/bounded/picture_encoder.h"

#include <cstring>

#include "bounded/slice_framing.h"

namespace tesela::bounded {
namespace {

template <typename Pixel>
Status copy_plane(Plane<const uint8_t> from, int plane, Picture& picture) {
  const PictureFormat& format = picture.format();
  const int width = format.plane_width(plane);
  Pixel all_bits = 0;
  for (int y = 0; y < format.plane_height(plane); ++y) {
    Pixel* row = picture.plane<Pixel>(plane).row(y);
    std::memcpy(row, from.row(y), width * sizeof(Pixel));
    if constexpr (sizeof(Pixel) > 1) {
      for (int x = 0; x < width; ++x) all_bits |= row[x];
    }
  }
  if (all_bits >> format.depth(plane) == 0) return {};
  return invalid_argument("plane ", plane, " of a picture has samples of more than ",
                          format.depth(plane), " bits");
}

}  // namespace

PictureEncoder::PictureEncoder(const PictureFormat& format, const Effort& effort, int max_error,
                               InstructionSet set, Scheduler& scheduler)
    : format_(format),
      effort_(effort),
      max_error_(max_error),
      set_(set),
      scheduler_(scheduler),
      runner_(effort.layout.slices, [this](int slice, int worker) { encode_slice(slice, worker); }),
      slices_(effort.layout.slices),
      encoders_(runner_.workers(scheduler)) {}

std::shared_ptr<Picture> PictureEncoder::new_picture() {
  std::shared_ptr<Picture> picture = pictures_.acquire();
  picture->allocate(format_, effort_.layout.references > 0 ? kMargin : 0);
  return picture;
}

std::shared_ptr<const Picture> PictureEncoder::searchable(
    const std::shared_ptr<const Picture>& picture) {
  const int excess = format_.luma_depth - kDeepestInterpolated;
  if (excess <= 0 || effort_.layout.references == 0) return picture;
  const std::shared_ptr<Picture> coarse = coarse_pictures_.acquire();
  coarse->allocate({format_.width, format_.height, ChromaFormat::grey, kDeepestInterpolated},
                   kMargin);
  for (int y = 0; y < format_.height; ++y) {
    const uint16_t* row = picture->plane<uint16_t>(0).row(y);
    std::transform(row, row + format_.width, coarse->plane<uint16_t>(0).row(y),
                   [excess](uint16_t sample) { return static_cast<uint16_t>(sample >> excess); });
  }
  coarse->extend_rows(0, format_.height);
  return coarse;
}

void PictureEncoder::encode_slice(int index, int worker) {
  std::unique_ptr<SliceEncoder>& encoder = encoders_[worker];
  if (!encoder) encoder = std::make_unique<SliceEncoder>(format_, effort_, max_error_, set_);
  encoder->encode(input_, index, slices_[index]);
}

Status PictureEncoder::encode(std::span<const Plane<const uint8_t>> planes, bool is_key,
                              std::vector<uint8_t>& payload) {
  source_.reset();
  const std::shared_ptr<Picture> source = new_picture();
  for (int plane = 0; plane < format_.planes(); ++plane) {
    TESELA_TRY(with_sample_type(format_, [&]<typename Pixel>(Pixel) {
      return copy_plane<Pixel>(planes[plane], plane, *source);
    }));
  }
  if (source->margin() > 0) source->extend_rows(0, format_.height);
  if (is_key) {
    references_.clear();
    search_references_.clear();
  }
  const std::shared_ptr<Picture> decoded = max_error_ > 0 ? new_picture() : nullptr;
  const std::shared_ptr<const Picture> search_source = searchable(source);
  input_ = {next_number_,           source.get(),        decoded.get(),
            references_.pictures(), search_source.get(), search_references_.pictures()};
  TESELA_TRY(runner_.run(scheduler_));
  next_number_ = number_after(next_number_);

  payload.clear();
  for (int index = 0; index < std::ssize(slices_); ++index) {
    append_slice(slices_[index].body, index, payload);
  }
  source_ = source;
  reconstruction_ = decoded ? decoded : source;
  references_.push(reconstruction_, effort_.layout.references);
  search_references_.push(decoded ? searchable(decoded) : search_source, effort_.layout.references);
  return {};
}

int64_t PictureEncoder::blocks_with(Mode mode) const {
  int64_t count = 0;
  for (const SliceMemory& slice : slices_) count += slice.mode_counts[mode];
  return count;
}

}  // namespace tesela::bounded
