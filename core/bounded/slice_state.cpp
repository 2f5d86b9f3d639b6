#include "bounded/slice_state.h"

namespace tesela::bounded {

void SliceState::reset(const PictureFormat& format, int slices, int slice) {
  const Block luma = slice_area(format, slices, slice, 0);
  for (Grid<Vector>& vectors : motion) {
    vectors.resize(divide_up(luma.width, kMotionSide), divide_up(luma.height, kMotionSide));
    vectors.fill({});
  }
  models = {};
  planes.resize(format.planes());
  for (int index = 0; index < format.planes(); ++index) {
    const Block area = slice_area(format, slices, slice, index);
    PlaneState& plane = planes[index];
    plane.map.assign(format.depth(index), {});
    plane.basis = Basis::samples;
    plane.bounds = {};
    plane.modes.resize(divide_up(area.width, kBlockSide), divide_up(area.height, kBlockSide));
    plane.modes.fill(kFitted);
    plane.classes.fill({});
    plane.distributions = Distributions::trained();
    plane.recall.reset();
  }
}

}  // namespace tesela::bounded
