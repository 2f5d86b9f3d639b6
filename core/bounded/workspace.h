#pragma once

#include <array>
#include <span>
#include <tuple>

#include "base/picture.h"
#include "base/sample_type.h"
#include "bounded/slice_state.h"
#include "dsp/inter.h"

namespace tesela::bounded {

/// One slice of one picture.
struct SliceJob {
  Block area(int plane) const { return slice_area(format, layout.slices, index, plane); }

  bool has_basis(int plane) const {
    return layout.has_differences && PictureFormat::is_chroma(plane);
  }

  const PictureFormat& format;
  const Layout& layout;
  int index;
  std::span<const Picture* const> references;  ///< The nearest first, with margins of kMargin.
  SliceState& state;
};

/// Fills a slice of `picture` from `from`, or with grey if there is none.
void repeat_slice(const SliceJob& slice, const Picture* from, Picture& picture);

/// Fills the margin of `picture` beside a slice.
void extend_slice(const SliceJob& slice, Picture& picture);

/// The planes that one thread needs while it codes a slice.
class Workspace {
 public:
  explicit Workspace(InstructionSet set) : inter_kernels_(set, set) {}

  /// Moves the references and gathers the taps. The state has the slice's motion and the plane's
  /// map and bounds. Planes come in order.
  PlaneJob begin_plane(const SliceJob& slice, int plane);
  /// Readies a coded plane to guide the later ones.
  void end_plane(const SliceJob& slice, int plane);
  void store_plane(const SliceJob& slice, int plane, Picture& picture);
  /// Those of plane 0, once it has ended.
  const LevelPlane& first_levels() const { return planes_[0].samples; }
  /// Hands the sizes of the errors over to the next picture.
  void end_slice(const SliceJob& slice);

 private:
  struct Coded {
    LevelPlane samples;
    LevelPlane errors;
    LevelPlane sizes;
  };

  template <typename Pixel>
  void compensate(const SliceJob& slice, int plane, int reference);
  void move_plane(const SliceJob& slice, int plane, int reference, LevelPlane& levels);
  void add_guides(const SliceJob& slice, int plane, PlaneJob& job);
  void add_references(const SliceJob& slice, int plane, PlaneJob& job);

  std::tuple<InterKernels<uint8_t>, InterKernels<uint16_t>> inter_kernels_;
  std::array<Coded, kMaxPlanes> planes_;
  Coded reduced_luma_;
  Picture moved_;
  std::array<LevelPlane, kMaxReferences> moved_levels_;
  std::array<LevelPlane, kMaxReferences> moved_first_levels_;  ///< Of plane 0, for differences.
  LevelPlane disagreement_;
  LevelPlane sums_;
};

}  // namespace tesela::bounded
