#include "pixels/packing.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "base/arithmetic.h"
#include "base/sample_type.h"
#include "dsp/interleave.h"
#include "pixels/component_rows.h"
#include "pixels/supplement.h"

namespace tesela {
namespace {

using RowOfSamples = std::array<uint32_t, kMaxPictureSide>;

PictureFormat coded_format(const PixelLayout& layout, int width, int height) {
  const int depth = clip(layout.greatest_depth(), 8, 16);
  return {width,
          height,
          layout.chroma,
          depth,
          depth,
          layout.has_alpha(),
          layout.has_32_bits(),
          layout.is_mosaic()};
}

template <typename Pixel>
bool is_aligned(const uint8_t* row) {
  return std::bit_cast<uintptr_t>(row) % alignof(Pixel) == 0;
}

}  // namespace

Packing::Packing(PixelLayout layout, int width, int height)
    : layout_(std::move(layout)), format_(coded_format(layout_, width, height)) {
  const std::vector<uint32_t> ones(width, UINT32_MAX);
  for (int index = 0; index < layout_.count; ++index) {
    const Component& component = layout_.components[index];
    const int samples = format_.plane_width(index);
    const size_t size = divide_up(samples, component.per_word) * component.step;
    std::vector<uint8_t>& mask = padding_masks_[component.plane];
    mask.resize(std::max(mask.size(), size));
    write_component(std::span(ones).first(samples), component, layout_.is_big_endian, mask.data());
    rows_[component.plane] = format_.plane_height(index);
  }
  for (std::vector<uint8_t>& mask : padding_masks_) {
    for (uint8_t& byte : mask) byte = static_cast<uint8_t>(~byte);
  }
}

bool Packing::has_planar_twin() const {
  const auto has_coded_depth = [this](const Component& component) {
    return component.depth == format_.luma_depth;
  };
  return layout_.model <= PixelModel::rgb && !layout_.is_float && layout_.count != 2 &&
         layout_.chroma <= ChromaFormat::yuv444 &&
         std::ranges::all_of(std::span(layout_.components).first(layout_.count), has_coded_depth);
}

int Packing::coded_plane(int component) const {
  const bool is_turned = layout_.model == PixelModel::rgb || layout_.model == PixelModel::xyz;
  return is_turned && component < 3 ? (component + 2) % 3 : component;
}

std::optional<int> Packing::first_misfit(PackedInput planes) const {
  for (int plane = 0; plane < kMaxComponents; ++plane) {
    const int size = row_size(plane);
    const bool is_used = size > 0 || (plane == 1 && layout_.has_palette());
    const auto [data, stride] = planes[plane];
    if (is_used && (!data || (stride < size && stride > -size))) return plane;
  }
  return std::nullopt;
}

Packing::Interleaving Packing::find_interleaving(int plane) const {
  const int size = format_.bytes_per_sample();
  const bool swaps = size > 1 && layout_.is_big_endian != (std::endian::native == std::endian::big);
  if (swaps || layout_.is_float || layout_.has_palette()) return {};
  Interleaving found;
  for (int index = 0; index < layout_.count; ++index) {
    const Component& component = layout_.components[index];
    if (component.plane != plane) continue;
    const int group_size = component.step / size;
    const bool is_plain = component.word_size == size && component.depth == 8 * size &&
                          component.step % size == 0 && component.offset % size == 0;
    const bool fits = group_size >= 2 && group_size <= kMaxComponents &&
                      (found.group_size == 0 || found.group_size == group_size) &&
                      format_.plane_width(index) * component.step == row_size(plane);
    if (!is_plain || !fits || found.planes[component.offset / size] >= 0) return {};
    found.group_size = group_size;
    found.groups = format_.plane_width(index);
    found.planes[component.offset / size] = coded_plane(index);
  }
  return found;
}

template <typename Pixel>
void Packing::unpack_row(const uint8_t* row, int component, int y, std::span<uint32_t> scratch,
                         Picture& picture) const {
  const Component& place = layout_.components[component];
  const int plane = coded_plane(component);
  const int count = static_cast<int>(scratch.size());
  if (!layout_.is_float && !format_.has_low_halves) {
    read_component(row, place, layout_.is_big_endian,
                   std::span(picture.plane<Pixel>(plane).row(y), count));
    return;
  }
  read_component(row, place, layout_.is_big_endian, scratch);
  const uint32_t* in = scratch.data();
  Pixel* high = picture.plane<Pixel>(plane).row(y);
  if (!format_.has_low_halves) {
    for (int x = 0; x < count; ++x) high[x] = static_cast<Pixel>(ordered_of_float(in[x], 16));
    return;
  }
  Pixel* low = picture.plane<Pixel>(plane + layout_.count).row(y);
  for (int x = 0; x < count; ++x) {
    const uint32_t ordered = layout_.is_float ? ordered_of_float(in[x], 32) : in[x];
    high[x] = static_cast<Pixel>(ordered >> 16);
    low[x] = static_cast<Pixel>(ordered);
  }
}

template <typename Pixel>
void Packing::unpack_plane(Plane<const uint8_t> packed, int plane, Picture& picture,
                           InstructionSet set) const {
  const InterleaveKernels<Pixel> kernels(set);
  const Interleaving interleaving = find_interleaving(plane);
  RowOfSamples scratch;
  std::array<Pixel, kMaxPictureSide> padding;
  for (int y = 0; y < rows_[plane]; ++y) {
    if (interleaving.group_size > 0 && is_aligned<Pixel>(packed.row(y))) {
      std::array<Pixel*, kMaxComponents> rows;
      std::ranges::transform(interleaving.planes, rows.begin(), [&](int coded) {
        return coded < 0 ? padding.data() : picture.plane<Pixel>(coded).row(y);
      });
      kernels.split[interleaving.group_size - kernels.kSmallestGroup](
          reinterpret_cast<const Pixel*>(packed.row(y)), rows.data(), interleaving.groups);
      continue;
    }
    for (int index = 0; index < layout_.count; ++index) {
      if (layout_.components[index].plane != plane) continue;
      unpack_row<Pixel>(packed.row(y), index, y,
                        std::span(scratch).first(format_.plane_width(index)), picture);
    }
  }
}

void Packing::unpack(PackedInput planes, Picture& picture, InstructionSet set) const {
  with_sample_type(format_, [&]<typename Pixel>(Pixel) {
    for (int plane = 0; plane < kMaxComponents; ++plane)
      unpack_plane<Pixel>(planes[plane], plane, picture, set);
  });
}

template <typename Pixel>
void Packing::pack_row(const Picture& picture, const Supplement& supplement, int component, int y,
                       std::span<uint32_t> scratch, uint8_t* row) const {
  const Component& place = layout_.components[component];
  const int plane = coded_plane(component);
  const int count = static_cast<int>(scratch.size());
  const Pixel* in = picture.plane<Pixel>(plane).row(y);
  uint32_t* out = scratch.data();
  if (layout_.has_palette()) {
    for (int x = 0; x < count; ++x) out[x] = supplement.index_of_rank[in[x] % kPaletteSize];
  } else if (!layout_.is_float && !format_.has_low_halves) {
    write_component(std::span(in, count), place, layout_.is_big_endian, row);
    return;
  } else if (!format_.has_low_halves) {
    for (int x = 0; x < count; ++x) out[x] = float_of_ordered(in[x], 16);
  } else if (const std::vector<uint32_t>& table = supplement.tables[plane]; !table.empty()) {
    const size_t last = table.size() - 1;
    for (int x = 0; x < count; ++x) out[x] = table[std::min<size_t>(in[x], last)];
  } else {
    const Pixel* low = picture.plane<Pixel>(plane + layout_.count).row(y);
    for (int x = 0; x < count; ++x) out[x] = uint32_t{in[x]} << 16 | low[x];
  }
  if (layout_.is_float && format_.has_low_halves) {
    for (int x = 0; x < count; ++x) out[x] = float_of_ordered(out[x], 32);
  }
  write_component<uint32_t>(scratch, place, layout_.is_big_endian, row);
}

template <typename Pixel>
void Packing::pack_plane(const Picture& picture, const Supplement& supplement, int plane,
                         Plane<uint8_t> packed, InstructionSet set) const {
  static constexpr std::array<Pixel, kMaxPictureSide> kZeros{};
  const InterleaveKernels<Pixel> kernels(set);
  const Interleaving interleaving = find_interleaving(plane);
  const size_t size = row_size(plane);
  const uint8_t* mask = padding_masks_[plane].data();
  const std::vector<uint8_t>& padding = supplement.padding[plane];
  RowOfSamples scratch;
  for (int y = 0; y < rows_[plane]; ++y) {
    uint8_t* row = packed.row(y);
    if (interleaving.group_size > 0 && is_aligned<Pixel>(row)) {
      std::array<const Pixel*, kMaxComponents> rows;
      std::ranges::transform(interleaving.planes, rows.begin(), [&](int coded) {
        return coded < 0 ? kZeros.data() : picture.plane<Pixel>(coded).row(y);
      });
      kernels.merge[interleaving.group_size - kernels.kSmallestGroup](
          rows.data(), reinterpret_cast<Pixel*>(row), interleaving.groups);
    } else {
      std::memset(row, 0, size);
      for (int index = 0; index < layout_.count; ++index) {
        if (layout_.components[index].plane != plane) continue;
        pack_row<Pixel>(picture, supplement, index, y,
                        std::span(scratch).first(format_.plane_width(index)), row);
      }
    }
    if (padding.size() >= size) {
      const uint8_t* bits = &padding[std::min(y * size, padding.size() - size)];
      for (size_t at = 0; at < size; ++at) row[at] |= bits[at] & mask[at];
    }
    if (supplement.mirrors[plane]) mirror_padding(padding_masks_[plane], row);
  }
}

void Packing::pack(const Picture& picture, const Supplement& supplement, const PackedOutput& planes,
                   InstructionSet set) const {
  with_sample_type(format_, [&]<typename Pixel>(Pixel) {
    for (int plane = 0; plane < kMaxComponents; ++plane)
      pack_plane<Pixel>(picture, supplement, plane, planes[plane], set);
  });
  if (layout_.has_palette()) {
    std::memcpy(planes[1].data, supplement.palette.data(), sizeof supplement.palette);
  }
}

}  // namespace tesela
