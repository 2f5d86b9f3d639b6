#include "coding/sao.h"

#include <algorithm>

namespace tesela {
namespace {

bool changes_samples(const SaoPlane& sao) {
  return sao.type != SaoType::off && sao.offsets != std::array<int8_t, 4>{};
}

/// Filters some lines of one plane of a CTU row. Each CTU is offset into a buffer, and written back
/// only after the next has been, so that all see their neighbours unchanged.
template <typename Pixel>
class Stripe {
 public:
  /// `top` and `bottom` are lines of the plane, and `above` stands in for the one before them.
  Stripe(const SaoKernels<Pixel>& kernels, Plane<Pixel> samples, const FilterMap& map, int plane,
         int row, int top, int bottom, const Pixel* above)
      : kernels_(kernels),
        samples_(samples),
        map_(map),
        format_(map.sps().format),
        plane_(plane),
        row_(row),
        top_(top),
        bottom_(bottom),
        above_(above),
        ctu_width_(map.sps().ctu_size() >> format_.shift_x(plane)),
        ctu_height_(map.sps().ctu_size() >> format_.shift_y(plane)) {}

  void filter() {
    const bool has_unfiltered_units =
        map_.pps().transquant_bypass || (map_.sps().pcm && map_.sps().pcm->loop_filter_disabled);
    alignas(64) Pixel buffers[2][kSaoStride * 64];
    int next = 0;
    Block pending;
    for (int column = 0; column < map_.blocks().ctu_columns(); ++column) {
      const SaoPlane& sao = map_.sao(column, row_)[plane_];
      if (!changes_samples(sao)) continue;
      const Block area = area_of(column, sao);
      const Plane<Pixel> out{buffers[next], kSaoStride};
      offset(out.data, area, sao);
      if (sao.type == SaoType::edge)
        restore_borders(out, area, column, kSaoDirections[sao.position]);
      if (has_unfiltered_units) restore_unfiltered_units(out, area);
      next ^= 1;
      write_back(buffers[next], pending);
      pending = area;
    }
    write_back(buffers[next ^ 1], pending);
  }

 private:
  /// Leaves out lines whose neighbours would lie outside the picture's memory.
  Block area_of(int column, const SaoPlane& sao) const {
    const int reach = sao.type == SaoType::edge ? kSaoDirections[sao.position].down : 0;
    const int x = column * ctu_width_;
    const int top = std::max(top_, reach);
    const int bottom = std::min(bottom_, format_.plane_height(plane_) - reach);
    return {x, top, std::min(ctu_width_, format_.plane_width(plane_) - x), bottom - top};
  }

  void offset(Pixel* out, const Block& area, const SaoPlane& sao) const {
    SaoShape shape{static_cast<uint8_t>(area.width), static_cast<uint8_t>(area.height),
                   static_cast<uint8_t>(format_.depth(plane_)), sao.position, sao.offsets};
    const int scale = map_.pps().log2_sao_offset_scale[plane_ > 0];
    for (int8_t& value : shape.offsets) value = static_cast<int8_t>(value << scale);

    const Plane<const Pixel> in = samples_.at(area.x, area.y);
    if (sao.type == SaoType::band) return kernels_.offset_bands(out, in, shape);
    shape.at_left_border = area.x == 0;
    shape.at_right_border = area.x + area.width == format_.plane_width(plane_);
    kernels_.offset_edges(out, in, area.y == top_ ? above_ + area.x : in.row(-1), shape);
  }

  /// Undoes the offsets in `part`, which is relative to `area`.
  void restore(Plane<Pixel> out, const Block& area, const Block& part) const {
    const Plane<Pixel> in = samples_.at(area.x, area.y);
    for (int x = part.x; x < part.x + part.width; ++x) {
      for (int y = part.y; y < part.y + part.height; ++y) out(x, y) = in(x, y);
    }
  }

  /// Restores the samples that were compared with a CTU out of the filter's reach.
  void restore_borders(Plane<Pixel> out, const Block& area, int column,
                       SaoDirection direction) const {
    for (const int sign : {-1, 1}) {
      const int across = sign * direction.across;
      const int ctu_edge = (sign < 0 ? row_ : row_ + 1) * ctu_height_;
      const bool at_edge = ctu_edge == (sign < 0 ? area.y : area.y + area.height);
      const int down = at_edge ? sign * direction.down : 0;
      // The column and line that look into other CTUs, and the rest.
      const int x = across < 0 ? 0 : area.width - 1;
      const int y = down < 0 ? 0 : area.height - 1;
      const Block rest{across < 0, down < 0, area.width - (across != 0), area.height - (down != 0)};
      if (across != 0 && !map_.reaches(column, row_, across, 0)) {
        restore(out, area, {x, rest.y, 1, rest.height});
      }
      if (down != 0 && !map_.reaches(column, row_, 0, down)) {
        restore(out, area, {rest.x, y, rest.width, 1});
      }
      if (across != 0 && down != 0 && !map_.reaches(column, row_, across, down)) {
        restore(out, area, {x, y, 1, 1});
      }
    }
  }

  void restore_unfiltered_units(Plane<Pixel> out, const Block& area) const {
    const int shift_x = format_.shift_x(plane_);
    const int shift_y = format_.shift_y(plane_);
    const int cell_width = 8 >> shift_x;
    const int cell_height = 8 >> shift_y;
    for (int y = 0; y < area.height;) {
      const int height = std::min(cell_height - (area.y + y) % cell_height, area.height - y);
      for (int x = 0; x < area.width; x += cell_width) {
        if (map_.blocks().unit((area.x + x) << shift_x, (area.y + y) << shift_y).is_unfiltered()) {
          restore(out, area, {x, y, cell_width, height});
        }
      }
      y += height;
    }
  }

  void write_back(const Pixel* buffer, const Block& area) const {
    if (area.width == 0) return;
    kernels_.write_back(samples_.at(area.x, area.y), buffer, area.width, area.height);
  }

  const SaoKernels<Pixel>& kernels_;
  const Plane<Pixel> samples_;
  const FilterMap& map_;
  const PictureFormat format_;
  const int plane_;
  const int row_;
  const int top_;
  const int bottom_;
  const Pixel* const above_;
  const int ctu_width_;
  const int ctu_height_;
};

}  // namespace

template <typename Pixel>
int SaoFilter<Pixel>::filter_row(Picture& picture, const FilterMap& map, int row) {
  const int top = row << map.blocks().log2_ctu_size();
  const int bottom = lines_filtered(map.blocks(), row);
  for (int plane = 0; plane < picture.format().planes(); ++plane) {
    if (row == 0) {
      saved_[plane].valid = false;
    } else {
      filter_lines(picture, map, plane, row - 1, top - kFilterLag, top);
    }
    filter_lines(picture, map, plane, row, top, bottom);
  }
  return bottom;
}

template <typename Pixel>
void SaoFilter<Pixel>::filter_lines(Picture& picture, const FilterMap& map, int plane, int row,
                                    int top, int bottom) {
  SavedLine& saved = saved_[plane];
  bool is_used = false;
  for (int column = 0; column < map.blocks().ctu_columns() && !is_used; ++column) {
    is_used = changes_samples(map.sao(column, row)[plane]);
  }
  if (!is_used) {
    saved.valid = false;
    return;
  }

  constexpr int kPadding = Picture::kOverread;
  const Plane<Pixel> samples = picture.plane<Pixel>(plane);
  const int width = picture.format().plane_width(plane);
  const int first = top >> picture.format().shift_y(plane);
  const int end = bottom >> picture.format().shift_y(plane);
  const Pixel* above = saved.valid ? saved.buffers[saved.current].data() + kPadding
                                   : samples.row(std::max(first - 1, 0));
  saved.current ^= 1;
  saved.valid = true;
  saved.buffers[saved.current].resize(width + 2 * kPadding);
  std::copy_n(samples.row(end - 1), width, saved.buffers[saved.current].data() + kPadding);

  Stripe<Pixel>(kernels_, samples, map, plane, row, first, end, above).filter();
}

template class SaoFilter<uint8_t>;
template class SaoFilter<uint16_t>;

}  // namespace tesela
