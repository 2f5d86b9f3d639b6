// The versions of libavcodec for which codec_layout.h is right.
#pragma once

#define TESELA_SUPPORTS_AVCODEC(major, minor) ((major) == 59 && (minor) == 37)
#define TESELA_SUPPORTED_FFMPEG "FFmpeg 5.1 (libavcodec 59.37)"
