// The codecs. As with FFmpeg's own, call `init_static_data`, where set, once before use.
#pragma once

#include "codec_layout.h"
#include "fourcc.h"

/// An id among those of video codecs that libavcodec is far from using. Files do not hold it.
#define AV_CODEC_ID_TESELA ((enum AVCodecID)0xF751)

extern FFCodec ff_hevc_tesela_encoder;
extern const FFCodec ff_hevc_tesela_decoder;
extern FFCodec ff_tesela_encoder;
extern const FFCodec ff_tesela_decoder;
