#include "bounded/workspace.h"

#include <algorithm>
#include <cstring>

namespace tesela::bounded {
namespace {

std::span<const PairPosition> surrounding(int pairs) {
  return std::span(kSurroundingPairs).first(pairs);
}

bool is_subsampled(const PictureFormat& format, int plane) {
  return format.shift_x(plane) + format.shift_y(plane) > 0;
}

/// Twice the mean of the values that each sample of a subsampled plane covers.
template <int kShiftX, int kShiftY>
void reduce(const LevelPlane& full, LevelPlane& reduced) {
  const ptrdiff_t stride = full.stride();
  const int width = reduced.width();
  for (int y = 0; y < reduced.height(); ++y) {
    const int16_t* in = full.row(y << kShiftY);
    int16_t* out = reduced.row(y);
    for (int x = 0; x < width; ++x) {
      int sum = 0;
      for (int line = 0; line < 1 << kShiftY; ++line) {
        for (int i = 0; i < 1 << kShiftX; ++i) sum += in[line * stride + (x << kShiftX) + i];
      }
      out[x] = clip_int16(sum >> (kShiftX + kShiftY - 1));
    }
  }
}

void reduce(const LevelPlane& full, ChromaFormat chroma, const Block& area, LevelPlane& reduced) {
  reduced.reshape(area.width, area.height);
  if (chroma == ChromaFormat::yuv420) reduce<1, 1>(full, reduced);
  if (chroma == ChromaFormat::yuv422) reduce<1, 0>(full, reduced);
  if (chroma == ChromaFormat::yuv440) reduce<0, 1>(full, reduced);
  if (chroma == ChromaFormat::yuv411) reduce<2, 0>(full, reduced);
  if (chroma == ChromaFormat::yuv410) reduce<2, 2>(full, reduced);
  reduced.extend();
}

void absolute_difference(const LevelPlane& first, const LevelPlane& second, LevelPlane& out) {
  const int width = first.width();
  out.reshape(width, first.height());
  for (int y = 0; y < first.height(); ++y) {
    const int16_t* a = first.row(y);
    const int16_t* b = second.row(y);
    int16_t* difference = out.row(y);
    for (int x = 0; x < width; ++x) {
      const auto size = static_cast<uint16_t>(std::max(a[x], b[x]) - std::min(a[x], b[x]));
      difference[x] = static_cast<int16_t>(2 * std::min<uint16_t>(size, INT16_MAX / 2));
    }
  }
  out.extend();
}

}  // namespace

void repeat_slice(const SliceJob& slice, const Picture* from, Picture& picture) {
  with_sample_type(slice.format, [&]<typename Pixel>(Pixel) {
    for (int plane = 0; plane < slice.format.planes(); ++plane) {
      const Block area = slice.area(plane);
      for (int y = area.y; y < area.y + area.height; ++y) {
        Pixel* out = picture.plane<Pixel>(plane).row(y);
        if (from != nullptr) {
          std::copy_n(from->plane<Pixel>(plane).row(y), area.width, out);
        } else {
          std::fill_n(out, area.width, static_cast<Pixel>(1 << (slice.format.depth(plane) - 1)));
        }
      }
    }
  });
}

void extend_slice(const SliceJob& slice, Picture& picture) {
  const Block area = slice.area(0);
  picture.extend_rows(area.y, area.y + area.height);
}

template <typename Pixel>
void Workspace::compensate(const SliceJob& slice, int plane, int reference) {
  const PictureFormat& format = slice.format;
  const int shift_x = format.shift_x(plane);
  const int shift_y = format.shift_y(plane);
  const auto& kernels = std::get<InterKernels<Pixel>>(inter_kernels_);
  const int has_eighths = is_subsampled(format, plane) ? 1 : 0;
  const Interpolators<Pixel>& filters = has_eighths != 0 ? kernels.chroma : kernels.luma;
  const int fraction_bits = 2 + has_eighths;
  const int fraction_mask =
      format.depth(plane) > kDeepestInterpolated ? 0 : (1 << fraction_bits) - 1;
  const int width = kMotionSide >> shift_x;
  const int height = kMotionSide >> shift_y;
  constexpr int kFilterReach = 4;

  const Block area = slice.area(plane);
  const Plane<const Pixel> from = slice.references[reference]->plane<Pixel>(plane);
  const Plane<Pixel> out = moved_.plane<Pixel>(0);
  const Grid<Vector>& vectors = slice.state.motion[reference];
  for (int row = 0; row < vectors.rows(); ++row) {
    for (int column = 0; column < vectors.columns(); ++column) {
      const int across = vectors(column, row).x * (1 + has_eighths) >> shift_x;
      const int down = vectors(column, row).y * (1 + has_eighths) >> shift_y;
      const int x = clip(column * width + (across >> fraction_bits), -width - kFilterReach,
                         area.width + kFilterReach);
      const int y = clip(area.y + row * height + (down >> fraction_bits), -height - kFilterReach,
                         format.plane_height(plane) + kFilterReach);
      const InterShape shape{static_cast<uint8_t>(width), static_cast<uint8_t>(height),
                             static_cast<uint8_t>(across & fraction_mask),
                             static_cast<uint8_t>(down & fraction_mask),
                             static_cast<uint8_t>(format.depth(plane))};
      const Plane<Pixel> block = out.at(column * width, row * height);
      const int filter = (shape.fraction_x != 0) + 2 * (shape.fraction_y != 0);
      if (filter != 0) {
        filters.to_samples[filter](block, from.at(x, y), shape);
        continue;
      }
      // For a narrower block it copies too much, which the next block overwrites.
      for (int line = 0; line < height; ++line) {
        std::memcpy(block.row(line), &from(x, y + line), kMotionSide * sizeof(Pixel));
      }
    }
  }
}

void Workspace::move_plane(const SliceJob& slice, int plane, int reference, LevelPlane& levels) {
  const Block area = slice.area(plane);
  levels.reshape(area.width, area.height);
  with_sample_type(slice.format, [&]<typename Pixel>(Pixel) {
    compensate<Pixel>(slice, plane, reference);
    slice.state.planes[plane].map.to_levels<Pixel>(moved_.plane<Pixel>(0), levels);
  });
}

void Workspace::add_guides(const SliceJob& slice, int plane, PlaneJob& job) {
  if (plane == 0) return;
  const PictureFormat& format = slice.format;
  int companions = 0;
  const auto add = [&](const Coded& guide, bool is_companion) {
    job.prediction_taps.add(guide.errors, surrounding(slice.layout.guide_pairs), false);
    job.scale_taps.add(guide.sizes, surrounding(slice.layout.wide_scale ? 4 : 1), false);
    if (!is_companion) return;
    if (companions == 0) job.companion_errors = &guide.errors;
    job.companions[companions++] = &guide.samples;
  };
  if (plane >= format.components()) {
    add(planes_[plane - format.components()], true);
    return;
  }
  if (plane == 2) add(planes_[1], true);
  const bool is_reduced = is_subsampled(format, plane);
  add(is_reduced ? reduced_luma_ : planes_[0], !is_reduced);
}

void Workspace::add_references(const SliceJob& slice, int plane, PlaneJob& job) {
  const int references = static_cast<int>(slice.references.size());
  if (references == 0) return;
  const Layout& layout = slice.layout;
  moved_.allocate({align_up(slice.format.width, kMotionSide) + kMotionSide,
                   divide_up(motion_rows(slice.format), layout.slices) * kMotionSide,
                   ChromaFormat::grey, slice.format.luma_depth, slice.format.chroma_depth});
  job.first_row.prediction.weights[job.prediction_taps.count()] = -kUnitWeight;
  job.first_row.prediction.weights[job.prediction_taps.count() + 1] = kUnitWeight;
  for (int reference = 0; reference < references; ++reference) {
    LevelPlane& levels = moved_levels_[reference];
    // Plane 0 has left its levels here.
    if (plane == 1 && slice.has_basis(plane)) std::swap(levels, moved_first_levels_[reference]);
    move_plane(slice, plane, reference, levels);
    if (job.basis != Basis::samples) levels.add(moved_first_levels_[reference], -1);
    levels.extend();
    job.prediction_taps.add(
        levels, surrounding(reference == 0 ? layout.nearest_pairs : layout.farther_pairs), true);
  }
  job.nearest = moved_levels_.data();

  const auto hints = surrounding(layout.wide_scale ? 4 : 1);
  job.scale_taps.add(slice.state.planes[plane].last_sizes, hints, false);
  if (references > 1) {
    absolute_difference(moved_levels_[0], moved_levels_[1], disagreement_);
    job.scale_taps.add(disagreement_, hints, false);
  }
}

PlaneJob Workspace::begin_plane(const SliceJob& slice, int plane) {
  const Block area = slice.area(plane);
  Coded& own = planes_[plane];
  for (LevelPlane* levels : {&own.samples, &own.errors, &own.sizes}) {
    levels->reshape(area.width, area.height);
  }
  PlaneState& state = slice.state.planes[plane];
  PlaneJob job;
  job.samples = &own.samples;
  job.errors = &own.errors;
  job.sizes = &own.sizes;
  job.bounds = state.bounds;
  job.basis = state.basis;
  job.clips = slice.layout.clips;
  job.phases = slice.format.is_mosaic ? kMosaicPhases : 1;
  job.modes = &state.modes;
  job.classes = state.classes.data();
  job.distributions = &state.distributions;
  job.recall = &state.recall;
  job.first_row.scale.weights[0] = job.first_row.scale.weights[kLeftTap] = 3 * kUnitWeight / 8;
  job.first_row.scale.bias = kUnitWeight / 2;

  job.prediction_taps.add(own.samples, std::span(kCausalPairs).first(slice.layout.own_pairs), true);
  job.scale_taps.add(own.sizes, std::span(kCausalScalePairs).first(slice.layout.wide_scale ? 8 : 4),
                     false);
  for (Taps* taps : {&job.prediction_taps, &job.scale_taps}) taps->own_pairs = taps->pairs;
  add_guides(slice, plane, job);
  add_references(slice, plane, job);
  return job;
}

void Workspace::end_plane(const SliceJob& slice, int plane) {
  Coded& own = planes_[plane];
  own.errors.extend();
  own.sizes.extend();
  if (plane == 0 && is_subsampled(slice.format, 1)) {
    reduce(own.errors, slice.format.chroma, slice.area(1), reduced_luma_.errors);
    reduce(own.sizes, slice.format.chroma, slice.area(1), reduced_luma_.sizes);
  }
}

void Workspace::store_plane(const SliceJob& slice, int plane, Picture& picture) {
  const PlaneState& state = slice.state.planes[plane];
  const LevelPlane* levels = &planes_[plane].samples;
  if (state.basis != Basis::samples) {
    sums_ = *levels;
    sums_.add(first_levels(), 1);
    levels = &sums_;
  }
  with_sample_type(slice.format, [&]<typename Pixel>(Pixel) {
    state.map.to_samples(*levels, picture.plane<Pixel>(plane).at(0, slice.area(plane).y));
  });
}

void Workspace::end_slice(const SliceJob& slice) {
  for (int plane = 0; plane < slice.format.planes(); ++plane) {
    std::swap(planes_[plane].sizes, slice.state.planes[plane].last_sizes);
  }
}

}  // namespace tesela::bounded
