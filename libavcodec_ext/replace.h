// TESELA_REPLACE: hevc_tesela takes the place of the encoder libx265, the decoder hevc, or both.
// Any thread may call these. Built in, libavcodec's own look-ups do.
#pragma once

#include <libavcodec/avcodec.h>
#include <stdbool.h>

/// hevc_tesela if it replaces what is asked for; otherwise NULL.
const AVCodec* ff_tesela_replacement_by_name(const char* name, bool is_encoder);
const AVCodec* ff_tesela_replacement_by_id(enum AVCodecID id, bool is_encoder);

/// The codec whose hardware configurations a program should see for `codec`. It can then set up
/// hardware as if nothing were replaced.
const AVCodec* ff_tesela_hardware_codec(const AVCodec* codec);

/// The codec that avcodec_open2 should take in place of its argument. Readies the context for it.
const AVCodec* ff_tesela_codec_to_open(AVCodecContext* context, const AVCodec* codec);
