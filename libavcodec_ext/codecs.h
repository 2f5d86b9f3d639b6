// The codecs. As with FFmpeg's own, call `init_static_data`, where set, once before use.
#pragma once

#include "codec_layout.h"

extern FFCodec ff_hevc_tesela_encoder;
extern const FFCodec ff_hevc_tesela_decoder;
