// The fields of a codec that differ between releases. Include "ffmpeg.h", not this.
#pragma once

#include <libavcodec/avcodec.h>

#include "differences.h"

#if !PROFILES_HAVE_AV_PREFIX
#define AV_LEVEL_UNKNOWN FF_LEVEL_UNKNOWN
#define AV_PROFILE_UNKNOWN FF_PROFILE_UNKNOWN
#define AV_PROFILE_HEVC_MAIN FF_PROFILE_HEVC_MAIN
#define AV_PROFILE_HEVC_MAIN_10 FF_PROFILE_HEVC_MAIN_10
#define AV_PROFILE_HEVC_MAIN_STILL_PICTURE FF_PROFILE_HEVC_MAIN_STILL_PICTURE
#define AV_PROFILE_HEVC_REXT FF_PROFILE_HEVC_REXT
#endif

/// The bits of `caps_internal` that let several codecs open at once.
#if CODECS_OPEN_IN_PARALLEL_UNASKED
#define CAP_OPENS_IN_PARALLEL 0
#else
#define CAP_OPENS_IN_PARALLEL FF_CODEC_CAP_INIT_THREADSAFE
#endif

#if ENCODERS_HAVE_RECONSTRUCTION
#define CAP_RECONSTRUCTS AV_CODEC_CAP_ENCODER_RECON_FRAME
#else
#define CAP_RECONSTRUCTS 0
#endif

#if CODECS_HAVE_PRIVATE_LISTS
#define PIXEL_FORMATS_FIELD pix_fmts
#else
#define PIXEL_FORMATS_FIELD p.pix_fmts
#endif

#if CODECS_HAVE_SUPPORTED_CONFIG
#define ENCODER_FIELDS .color_ranges = AVCOL_RANGE_MPEG | AVCOL_RANGE_JPEG,
#else
#define ENCODER_FIELDS
#endif

#if CODECS_HAVE_DECODER_BIT
#define DECODER_FIELDS .is_decoder = 1,
#else
#define DECODER_FIELDS
#endif
