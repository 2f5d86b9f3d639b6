#pragma once

#include <array>
#include <vector>

#include "bounded/sample_loop.h"
#include "bounded/side_syntax.h"
#include "bounded/slice_header.h"
#include "bounded/workspace.h"
#include "encoder/bounded/effort.h"
#include "encoder/bounded/filter_fitter.h"
#include "encoder/bounded/mode_chooser.h"
#include "encoder/bounded/value_survey.h"
#include "encoder/bounded/vector_search.h"

namespace tesela::bounded {

/// What an encoder carries for one slice from picture to picture.
struct SliceMemory {
  struct OfPlane {
    /// For key pictures and for the others. Unlike the state, they outlive a key picture.
    std::array<FittedClasses, 2> classes;
    Recall trial;
  };

  SliceState state;
  std::vector<OfPlane> planes;
  /// How many blocks have had each mode; all classes count as kFitted.
  std::array<int64_t, kFitted + 1> mode_counts{};
  std::vector<uint8_t> body;  ///< Of the last picture.
};

/// The picture being coded. All pictures have margins of kMargin.
struct PictureInput {
  PictureNumber number = kFirstPicture;
  const Picture* source = nullptr;
  Picture* reconstruction = nullptr;  ///< Null where it is the source.
  std::span<const Picture* const> references;
  const Picture* search_source = nullptr;
  std::span<const Picture* const> search_references;
};

/// Codes one slice after another. Each thread has its own, and results do not depend on which.
class SliceEncoder {
 public:
  SliceEncoder(const PictureFormat& format, const Effort& effort, int max_error, InstructionSet set)
      : format_(format),
        effort_(effort),
        max_error_(max_error),
        loops_(set),
        search_(effort, set),
        workspace_(set),
        chooser_(set),
        fitter_(set) {}

  void encode(const PictureInput& input, int index, SliceMemory& memory);

 private:
  int max_error(int plane) const;
  bool repeats(const SliceJob& slice, const Picture& source) const;
  void encode_plane(const PictureInput& input, const SliceJob& slice, int plane,
                    SliceMemory& memory);
  void analyse(PlaneJob job, const PlaneState& state, FittedClasses& classes, Recall& trial);
  void fill_samples(const PlaneJob& job) const;

  const PictureFormat format_;
  const Effort effort_;
  const int max_error_;
  const SampleLoops loops_;
  const VectorSearch search_;
  Workspace workspace_;
  ValueSurvey survey_;
  ModeChooser chooser_;
  FilterFitter fitter_;
  LevelPlane source_;
  std::vector<uint16_t> values_;
  AnsEncoder ans_;
};

}  // namespace tesela::bounded
