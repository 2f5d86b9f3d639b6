#pragma once

#include <memory>
#include <string>
#include <vector>

#include "pixels/packing.h"

namespace tesela {

/// Turns packed pictures into a format that HEVC and lossy coding can hold. It changes no more than
/// it must: samples that fit are only rearranged.
class Converter {
 public:
  static Status check(const PixelLayout& layout, const PictureFormat& target);

  /// With `is_full_range`, a change of depth keeps white at the top; without, it is a shift.
  Converter(std::shared_ptr<const Packing> packing, const PictureFormat& target,
            bool is_full_range);

  /// What is lost, in words; empty if nothing. `is_strict` also counts what changes the samples'
  /// form but keeps all that they show.
  std::string losses(bool is_strict) const;
  /// The result lasts until the next call. Its first planes are those of the target format.
  const Picture& convert(PackedInput planes, InstructionSet set);

 private:
  using Row = std::span<int>;

  int sample(int plane, int x, int y) const;
  int depth_of(int plane) const;
  void upsample(int plane, int y, Row row) const;
  void demosaic(int plane, int y, Row row) const;
  void look_up(const uint8_t* palette, int plane, int y, Row row) const;
  void quantise_floats(int plane, int y, Row row) const;
  void turn_xyz(int plane, int y, Row row) const;
  void store(Row row, int plane, int y);

  std::shared_ptr<const Packing> packing_;
  const PixelLayout& layout_;
  PictureFormat target_;
  bool is_full_range_;
  Picture unpacked_;
  Picture converted_;
  std::vector<int> row_;
  std::array<std::vector<uint16_t>, 3> depth_maps_;  ///< From `depth_of` to the target's.
  std::vector<float> light_of_xyz_;
};

}  // namespace tesela
