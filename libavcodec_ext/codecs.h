#pragma once

#include "ffmpeg.h"
#include "fourcc.h"

extern const FFCodec ff_hevc_tesela_encoder;
extern const FFCodec ff_hevc_tesela_decoder;
extern const FFCodec ff_tesela_encoder;
extern const FFCodec ff_tesela_decoder;

/// Fills in the encoders' options and pixel formats. Call it once, before any codec is handed out.
void ff_tesela_init_static(void);
