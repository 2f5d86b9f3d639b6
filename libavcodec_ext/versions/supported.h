// The releases of FFmpeg that Tesela works with. differences.h says how they differ.
#pragma once

#include <libavcodec/version.h>

/// Each release, and then its major and minor version of libavcodec. Scripts read this too.
#define TESELA_FFMPEG_RELEASES(RELEASE) \
  RELEASE(5, 1, 59, 37)                 \
  RELEASE(6, 0, 60, 3)                  \
  RELEASE(6, 1, 60, 31)                 \
  RELEASE(7, 0, 61, 3)                  \
  RELEASE(7, 1, 61, 19)                 \
  RELEASE(8, 0, 62, 11)                 \
  RELEASE(8, 1, 62, 28)                 \
  RELEASE(9, 0, 63, 1)

// NOLINTBEGIN(bugprone-macro-parentheses): it is one term of a sum.
#define TESELA_NUMBER_IF_IN_USE(first, second, major, minor)                      \
  +(LIBAVCODEC_VERSION_MAJOR == (major) && LIBAVCODEC_VERSION_MINOR == (minor)) * \
      (100 * (first) + (second))
// NOLINTEND(bugprone-macro-parentheses)

/// The release whose headers are in use, as 601 for 6.1; 0 if it is none of these.
#define TESELA_FFMPEG (0 TESELA_FFMPEG_RELEASES(TESELA_NUMBER_IF_IN_USE))
