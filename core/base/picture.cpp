#include "base/picture.h"

#include <algorithm>
#include <new>

#include "base/arithmetic.h"

namespace tesela {
namespace {

constexpr int kAlignment = 64;

/// Rows a multiple of 1 KiB apart would share a few cache sets.
int stride_for(int row_bytes) {
  const int stride = align_up(row_bytes, kAlignment);
  return stride % 1024 == 0 ? stride + kAlignment : stride;
}

}  // namespace

void Picture::Free::operator()(uint8_t* memory) const {
  ::operator delete(memory, std::align_val_t{kAlignment});
}

void Picture::allocate(const PictureFormat& format, int margin) {
  if (memory_ && format == format_ && margin == margin_) return;
  memory_.reset();
  origins_ = {};
  strides_ = {};

  const int sample_bytes = format.bytes_per_sample();
  std::array<ptrdiff_t, kMaxPlanes> offsets{};
  ptrdiff_t size = kOverread;
  for (int index = 0; index < format.planes(); ++index) {
    const int margin_bytes = (margin >> format.shift_x(index)) * sample_bytes;
    const int margin_rows = margin >> format.shift_y(index);
    const int left = align_up(margin_bytes, kAlignment);
    strides_[index] = stride_for(left + format.plane_width(index) * sample_bytes + margin_bytes);
    offsets[index] = size + margin_rows * strides_[index] + left;
    size += (format.plane_height(index) + 2 * margin_rows) * strides_[index];
  }
  size += kOverread;

  memory_.reset(static_cast<uint8_t*>(::operator new(size, std::align_val_t{kAlignment})));
  for (int index = 0; index < format.planes(); ++index) {
    origins_[index] = memory_.get() + offsets[index];
  }
  format_ = format;
  margin_ = margin;
}

template <typename Pixel>
void Picture::extend_plane_rows(int index, int top, int bottom) {
  const Plane<Pixel> samples = plane<Pixel>(index);
  const int width = format_.plane_width(index);
  const int height = format_.plane_height(index);
  const int margin_x = margin_ >> format_.shift_x(index);
  const int margin_y = margin_ >> format_.shift_y(index);
  for (int y = top; y < bottom; ++y) {
    Pixel* row = samples.row(y);
    std::fill_n(row - margin_x, margin_x, row[0]);
    std::fill_n(row + width, margin_x, row[width - 1]);
  }
  const auto repeat_row = [&](int from, int first) {
    for (int y = first; y < first + margin_y; ++y) {
      std::copy_n(samples.row(from) - margin_x, width + 2 * margin_x, samples.row(y) - margin_x);
    }
  };
  if (top == 0) repeat_row(0, -margin_y);
  if (bottom == height) repeat_row(height - 1, height);
}

void Picture::extend_rows(int top, int bottom) {
  if (top >= bottom) return;
  for (int index = 0; index < format_.planes(); ++index) {
    const int shift = format_.shift_y(index);
    if (format_.bytes_per_sample() == 1) {
      extend_plane_rows<uint8_t>(index, top >> shift, -(-bottom >> shift));
    } else {
      extend_plane_rows<uint16_t>(index, top >> shift, -(-bottom >> shift));
    }
  }
}

}  // namespace tesela
