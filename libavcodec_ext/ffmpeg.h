// libavcodec as a codec sees it, alike in each version and by either route.
#pragma once

#include <libavcodec/avcodec.h>

// FFmpeg's build defines this for its own files.
#ifdef HAVE_AV_CONFIG_H
#define TESELA_IS_PLUGIN 0
#include "libavcodec/codec_internal.h"
#include "libavcodec/decode.h"
#include "libavcodec/internal.h"
#else
#define TESELA_IS_PLUGIN 1
#include "plugin/internals.h"
#endif

#include "versions/codec_fields.h"
#include "versions/frames.h"
