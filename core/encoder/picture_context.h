#pragma once

#include "coding/block_map.h"
#include "coding/references.h"
#include "encoder/config.h"
#include "encoder/lookahead/planned_picture.h"
#include "encoder/search/scaling_tables.h"
#include "syntax/block_writer.h"

namespace tesela {

/// What all rows of a picture share while it is coded.
struct PictureContext {
  const Config* config = nullptr;
  const PlannedPicture* plan = nullptr;
  const Picture* source = nullptr;  ///< After the temporal filter.
  Picture* reconstruction = nullptr;
  BlockMap* map = nullptr;
  TemporalMotion* motion = nullptr;
  SliceContext slice;
  const ScalingTables* scaling = nullptr;  ///< Null for flat.
  float base_qp = 0;                       ///< At an importance of 1.
  float thrift = 0;                        ///< Effort::thrift, adapted to the video.

  const PictureFormat& format() const { return slice.sps->format; }
  BlockSyntax syntax() const { return {*slice.sps, *slice.pps, *slice.header}; }
};

}  // namespace tesela
