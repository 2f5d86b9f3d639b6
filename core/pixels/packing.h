// Between a picture in a pixel layout and the planes that are coded for it:
//
//   integers   one plane for each component; RGB and XYZ with their second component first
//   floats     as integers in the order of their values
//   32 bits    in a high and a low half
//   palette    one plane of indices
//
// An encoder may then put ranks in a table in place of singles or indices: see supplement.h.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/picture.h"
#include "dsp/instruction_set.h"
#include "pixels/pixel_layout.h"

namespace tesela {

struct Supplement;

/// Strides are in bytes. The plane after a palette's indices holds its colours.
using PackedInput = std::span<const Plane<const uint8_t>>;
using PackedOutput = std::array<Plane<uint8_t>, kMaxComponents>;

/// The bits of a float of `depth` bits, as an integer that rises with the value, and back.
constexpr uint32_t ordered_of_float(uint32_t bits, int depth) {
  const uint32_t sign = 1U << (depth - 1);
  return bits ^ ((bits & sign) != 0 ? sign | (sign - 1) : sign);
}
constexpr uint32_t float_of_ordered(uint32_t ordered, int depth) {
  const uint32_t sign = 1U << (depth - 1);
  return ordered ^ ((ordered & sign) != 0 ? sign : sign | (sign - 1));
}

/// A sound pixel layout at one size of picture.
class Packing {
 public:
  Packing(PixelLayout layout, int width, int height);

  const PixelLayout& layout() const { return layout_; }
  int width() const { return format_.width; }
  int height() const { return format_.height; }
  /// Of the coded planes.
  const PictureFormat& format() const { return format_; }
  /// Whether the coded planes are the same picture to one who knows nothing of layouts.
  bool has_planar_twin() const;

  /// Of a packed plane; 0 if no component lies in it.
  int row_size(int plane) const { return static_cast<int>(padding_masks_[plane].size()); }
  int rows(int plane) const { return rows_[plane]; }
  /// The bits of a row that no sample has.
  std::span<const uint8_t> padding_mask(int plane) const { return padding_masks_[plane]; }
  int coded_plane(int component) const;

  /// A plane that is missing, or whose stride holds no row.
  std::optional<int> first_misfit(PackedInput planes) const;
  /// `picture` has the coded format.
  void unpack(PackedInput planes, Picture& picture, InstructionSet set) const;
  /// It is safe with any samples and any supplement.
  void pack(const Picture& picture, const Supplement& supplement, const PackedOutput& planes,
            InstructionSet set) const;

 private:
  /// A packed plane that is groups of plain samples, as in RGB or the chroma of NV12.
  struct Interleaving {
    int group_size = 0;  ///< 0 for any other plane.
    int groups = 0;      ///< In a row.
    /// The coded plane of each place in a group; -1 for padding.
    std::array<int, kMaxComponents> planes{-1, -1, -1, -1};
  };

  Interleaving find_interleaving(int plane) const;
  template <typename Pixel>
  void unpack_plane(Plane<const uint8_t> packed, int plane, Picture& picture,
                    InstructionSet set) const;
  template <typename Pixel>
  void pack_plane(const Picture& picture, const Supplement& supplement, int plane,
                  Plane<uint8_t> packed, InstructionSet set) const;
  template <typename Pixel>
  void unpack_row(const uint8_t* row, int component, int y, std::span<uint32_t> scratch,
                  Picture& picture) const;
  template <typename Pixel>
  void pack_row(const Picture& picture, const Supplement& supplement, int component, int y,
                std::span<uint32_t> scratch, uint8_t* row) const;

  PixelLayout layout_;
  PictureFormat format_;
  std::array<int, kMaxComponents> rows_{};
  std::array<std::vector<uint8_t>, kMaxComponents> padding_masks_;
};

}  // namespace tesela
