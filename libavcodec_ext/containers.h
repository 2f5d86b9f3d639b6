// Where the Tesela format may go. Built in, this is compiled as part of libavformat.
#pragma once

#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <stdbool.h>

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

/// Some muxers would write any stream, into a file that nothing can read or that claims to be HEVC.
static inline int ff_tesela_check_muxer(AVFormatContext* muxer) {
  if (!ff_tesela_has_stream(muxer) || ff_tesela_is_container(muxer->oformat) ||
      ff_tesela_takes_any_codec(muxer->oformat)) {
    return 0;
  }
  av_log(muxer, AV_LOG_ERROR,
         "this container cannot hold the tesela codec: use Matroska, MP4, MOV, NUT or AVI, or "
         "the encoder hevc_tesela\n");
  return AVERROR(EINVAL);
}
