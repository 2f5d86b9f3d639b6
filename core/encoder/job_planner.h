#pragma once

#include "base/pool.h"
#include "encoder/parameter_sets.h"
#include "encoder/picture_job.h"
#include "encoder/reference_planner.h"

namespace tesela {

/// Turns planned pictures into jobs: their references, weights and slice header.
class JobPlanner {
 public:
  JobPlanner(const Config& config, const ParameterSets& sets);

  /// Call it for each picture, in coding order. `job` has its plan and base quantiser.
  void complete(PictureJob& job);

 private:
  NalType nal_type_of(const PlannedPicture& plan) const;
  void attach_references(PictureJob& job);
  void describe_slice(PictureJob& job) const;
  bool choose_weights(PictureJob& job) const;
  void fit_scene_lists(const PictureJob& job);

  const Config& config_;
  const ParameterSets& sets_;
  ReferencePlanner references_;
  Pool<CodedPicture> pool_;
  std::vector<std::shared_ptr<const CodedPicture>> buffer_;
  std::shared_ptr<const ScalingTables> scaling_;
  std::shared_ptr<const SceneLists> scene_lists_;
  int64_t last_closed_key_ = 0;
  int64_t last_key_ = 0;
};

}  // namespace tesela
