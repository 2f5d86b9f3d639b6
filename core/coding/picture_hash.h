#pragma once

#include "base/picture.h"
#include "base/status.h"
#include "syntax/sei.h"

namespace tesela {

/// The hash of the whole coded picture, before cropping (H.265 D.3.20).
PictureHash hash_picture(const Picture& picture, HashKind kind);

/// Names the first plane whose hash differs.
Status verify_picture_hash(const Picture& picture, const PictureHash& expected);

}  // namespace tesela
