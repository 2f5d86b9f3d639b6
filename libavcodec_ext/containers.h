// Where our streams may go, and under which tag. Built in, this is compiled as part of libavformat.
#pragma once

#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <stdbool.h>
#include <string.h>

#include "colour_volume.h"
#include "fourcc.h"
#include "matroska_header.h"
#include "versions/differences.h"

static inline bool ff_tesela_is_container(const AVOutputFormat* format) {
  return av_match_name(format->name, "matroska,mp4,mov,nut,avi");
}

/// Those that hand packets on, sum them up or dump them, and so cannot mislabel them.
static inline bool ff_tesela_takes_any_codec(const AVOutputFormat* format) {
  return av_match_name(format->name,
                       "null,tee,fifo,segment,stream_segment,ssegment,hls,dash,data,rawvideo,"
                       "image2,image2pipe,crc,framecrc,hash,framehash,streamhash,md5,framemd5,"
                       "mkvtimestamp_v2");
}

static inline bool ff_tesela_has_stream(const AVFormatContext* muxer) {
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    if (muxer->streams[i]->codecpar->codec_id == AV_CODEC_ID_TESELA) return true;
  }
  return false;
}

/// Unlike a container's, an encoder's header of HEVC starts with zeros.
static inline bool ff_tesela_has_encoders_header(const AVCodecParameters* stream) {
  return stream->codec_id == AV_CODEC_ID_HEVC && stream->extradata_size > 0 &&
         stream->extradata[0] == 0;
}

/// An encoder cannot know its container, so hevc_tesela offers the tag hvc1 to all. NUT, FLV and
/// others would refuse it, and take their own instead.
static inline void ff_tesela_drop_foreign_tags(AVFormatContext* muxer) {
  if (!muxer->oformat->codec_tag ||
      av_match_name(muxer->oformat->name, "mp4,mov,ismv,ipod,f4v,3gp,3g2,psp")) {
    return;
  }
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    AVCodecParameters* stream = muxer->streams[i]->codecpar;
    if (ff_tesela_has_encoders_header(stream) && stream->codec_tag == HVC1_TAG)
      stream->codec_tag = 0;
  }
}

/// For these pixel formats AVI and QuickTime would write a colour table, and so would Matroska in
/// place of a missing header. Readers then take it for the header. Our packets have their own.
static inline void ff_tesela_hide_palettes(AVFormatContext* muxer) {
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    AVCodecParameters* stream = muxer->streams[i]->codecpar;
    const bool is_ours =
        stream->codec_id == AV_CODEC_ID_TESELA || stream->codec_id == AV_CODEC_ID_HEVC;
    const bool is_at_risk =
        av_match_name(muxer->oformat->name, "avi,mov") ||
        (av_match_name(muxer->oformat->name, "matroska") && !stream->extradata_size);
    if (!is_ours || !is_at_risk) continue;
    if (stream->format == AV_PIX_FMT_PAL8) stream->format = AV_PIX_FMT_GBRP;
    if (stream->format == AV_PIX_FMT_MONOWHITE || stream->format == AV_PIX_FMT_MONOBLACK) {
      stream->format = AV_PIX_FMT_GRAY8;
    }
  }
}

/// By the tag in which ffmpeg names the encoder.
static inline bool ff_tesela_has_encoded(const AVStream* stream) {
  const AVDictionaryEntry* encoder = av_dict_get(stream->metadata, "encoder", NULL, 0);
  return encoder && strstr(encoder->value, "tesela");
}

static inline void ff_tesela_adapt_to_matroska(AVFormatContext* muxer) {
  if (!av_match_name(muxer->oformat->name, "matroska")) return;
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    AVCodecParameters* stream = muxer->streams[i]->codecpar;
    if (ff_tesela_has_encoders_header(stream) && ff_tesela_has_encoded(muxer->streams[i]))
      ff_tesela_swap_low_delay_sps(stream->extradata, (size_t)stream->extradata_size);
  }
}

static inline void ff_tesela_drop_hdr_data(AVPacketSideData* entries, int* count) {
  int kept = 0;
  for (int i = 0; i < *count; ++i) {
    if (entries[i].type == AV_PKT_DATA_MASTERING_DISPLAY_METADATA ||
        entries[i].type == AV_PKT_DATA_CONTENT_LIGHT_LEVEL) {
      av_free(entries[i].data);
    } else {
      entries[kept++] = entries[i];
    }
  }
  *count = kept;
}

/// An older ffmpeg copies a source's HDR data from container to container. A newer one passes the
/// data through the encoder, which drops it there.
static inline void ff_tesela_drop_hdr_data_of_sdr(AVFormatContext* muxer) {
  if (!COMMAND_COPIES_SIDE_DATA_PAST_ENCODERS) return;
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    AVStream* stream = muxer->streams[i];
    if (!ff_tesela_has_encoded(stream) || !is_sdr(stream->codecpar->color_trc)) continue;
#if STREAMS_HAVE_CODED_SIDE_DATA
    ff_tesela_drop_hdr_data(stream->codecpar->coded_side_data,
                            &stream->codecpar->nb_coded_side_data);
#else
    ff_tesela_drop_hdr_data(stream->side_data, &stream->nb_side_data);
#endif
  }
}

/// Call it as a muxer starts. It refuses the Tesela format for muxers that would write any stream,
/// into a file that nothing can read or that claims to be HEVC.
static inline int ff_tesela_check_muxer(AVFormatContext* muxer) {
  ff_tesela_drop_foreign_tags(muxer);
  ff_tesela_adapt_to_matroska(muxer);
  ff_tesela_hide_palettes(muxer);
  ff_tesela_drop_hdr_data_of_sdr(muxer);
  if (!ff_tesela_has_stream(muxer) || ff_tesela_is_container(muxer->oformat) ||
      ff_tesela_takes_any_codec(muxer->oformat)) {
    return 0;
  }
  av_log(muxer, AV_LOG_ERROR,
         "this container cannot hold the tesela codec: use Matroska, MP4, MOV, NUT or AVI, or "
         "the encoder hevc_tesela\n");
  return AVERROR(EINVAL);
}
