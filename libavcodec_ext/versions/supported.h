// The versions of FFmpeg that Tesela works with. All that differs between them is in this folder:
// each has a header that defines the same names, and the newest one explains them.
#pragma once

#include <libavcodec/version.h>

/// Each release, with its major and minor version of libavcodec. add_to_tree.py reads this too.
#define TESELA_FFMPEG_VERSIONS(VERSION) VERSION("5.1", 59, 37) VERSION("7.1", 61, 19)

#if LIBAVCODEC_VERSION_MAJOR == 59 && LIBAVCODEC_VERSION_MINOR == 37
#define TESELA_VERSION_HEADER "versions/ffmpeg_5_1.h"
#elif LIBAVCODEC_VERSION_MAJOR == 61 && LIBAVCODEC_VERSION_MINOR == 19
#define TESELA_VERSION_HEADER "versions/ffmpeg_7_1.h"
#endif
