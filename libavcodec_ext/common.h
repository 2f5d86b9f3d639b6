// What the encoder and decoder shims share.
#pragma once

#include <stdbool.h>

#include <libavcodec/avcodec.h>
#include <tesela/tesela.h>

/// Returns from the calling function if `expression` gives one of FFmpeg's error codes.
#define TRY(expression)             \
  do {                              \
    const int tried = (expression); \
    if (tried < 0) return tried;    \
  } while (0)

/// The core's codec behind the context's.
TeselaCodec ff_tesela_codec(const AVCodecContext* context);

/// H.265 states the chroma location for 4:2:0 alone; the Tesela format keeps it for all.
bool ff_tesela_has_chroma_location(const AVCodecContext* context, TeselaChroma chroma);

/// A TeselaLogger whose `opaque` is the AVCodecContext.
void ff_tesela_log(void* opaque, TeselaLogLevel level, const char* message);

/// Logs an error's message and gives FFmpeg's code for it; gives 0 for any other status.
int ff_tesela_result(AVCodecContext* context, TeselaStatus status, const char* message);

/// The value of the option `asm` that -cpuflags allows, or NULL if it sets no limit.
const char* ff_tesela_instruction_limit(void);

enum AVPictureType ff_tesela_picture_type(TeselaPictureType type);
