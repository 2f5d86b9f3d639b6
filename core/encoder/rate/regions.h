#pragma once

#include "encoder/config.h"
#include "encoder/source_picture.h"

namespace tesela {

/// Makes errors in the picture's regions of interest as much more visible as their offsets ask for.
/// The pictures that a region is predicted from then get a finer quantiser there too.
void weigh_regions(const Config& config, SourcePicture& source);

}  // namespace tesela
