#pragma once

#include <array>
#include <vector>

#include "base/picture.h"
#include "coding/filter_map.h"
#include "dsp/sao.h"

namespace tesela {

/// Sample adaptive offset (H.265 8.7.3), in place. It carries lines from one row to the next, so
/// each picture in flight needs its own.
template <typename Pixel>
class SaoFilter {
 public:
  explicit SaoFilter(InstructionSet set) : kernels_(set) {}

  /// Applies FilterMap::sao. Call it for every row; see kFilterLag for when. Returns how many luma
  /// lines of the picture are now final.
  int filter_row(Picture& picture, const FilterMap& map, int row);

 private:
  /// The last line of a plane that was filtered, as it was before.
  struct SavedLine {
    std::array<std::vector<Pixel>, 2> buffers;  ///< One is read while the other is filled.
    int current = 0;
    bool valid = false;  ///< If not, the picture's own line is unchanged.
  };

  /// Filters luma lines [top, bottom), which lie in CTU row `row`, or their chroma.
  void filter_lines(Picture& picture, const FilterMap& map, int plane, int row, int top,
                    int bottom);

  SaoKernels<Pixel> kernels_;
  std::array<SavedLine, 3> saved_;
};

}  // namespace tesela
