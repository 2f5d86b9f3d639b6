#include "plugin/containers.h"

#include <libavutil/avstring.h>
#include <stdbool.h>

#include "codecs.h"

/// No installed header declares it. An id of 0 ends a table.
struct AVCodecTag {
  enum AVCodecID id;
  unsigned tag;
};

enum { kMaxTagTables = 16 };

void plugin_identify_stream(AVCodecParameters* stream) {
  if (stream->codec_type == AVMEDIA_TYPE_VIDEO && stream->codec_id == AV_CODEC_ID_NONE &&
      stream->codec_tag == TESELA_FOURCC) {
    stream->codec_id = AV_CODEC_ID_TESELA;
  }
}

int plugin_is_container(const AVOutputFormat* format) {
  return av_match_name(format->name, "matroska,mp4,mov,nut,avi");
}

/// Those that hand packets on, sum them up or dump them, and so cannot mislabel them.
static bool takes_any_codec(const AVOutputFormat* format) {
  return av_match_name(format->name,
                       "null,tee,fifo,segment,stream_segment,ssegment,data,rawvideo,image2,"
                       "image2pipe,crc,framecrc,hash,framehash,streamhash,md5,framemd5,"
                       "mkvtimestamp_v2");
}

static bool has_tesela_stream(const AVFormatContext* muxer) {
  for (unsigned i = 0; i < muxer->nb_streams; ++i) {
    if (muxer->streams[i]->codecpar->codec_id == AV_CODEC_ID_TESELA) return true;
  }
  return false;
}

int plugin_start_muxer(StartMuxer* real, AVFormatContext* muxer, AVDictionary** options) {
  const AVOutputFormat* format = muxer->oformat;
  if (!has_tesela_stream(muxer) || takes_any_codec(format)) return real(muxer, options);
  if (!plugin_is_container(format)) {
    av_log(muxer, AV_LOG_ERROR,
           "this container cannot hold the tesela codec: use Matroska, MP4, MOV, NUT or AVI, or "
           "the encoder hevc_tesela\n");
    return AVERROR(EINVAL);
  }

  // A muxer reads its tables only as it starts. With ours among them, it also refuses other tags.
  static const struct AVCodecTag kOwnTable[] = {{AV_CODEC_ID_TESELA, TESELA_FOURCC},
                                                {AV_CODEC_ID_NONE, 0}};
  const struct AVCodecTag* tables[kMaxTagTables + 2] = {kOwnTable};
  for (int i = 0; i < kMaxTagTables && format->codec_tag[i]; ++i) {
    tables[i + 1] = format->codec_tag[i];
  }
  AVOutputFormat extended = *format;
  extended.codec_tag = tables;
  muxer->oformat = &extended;
  const int result = real(muxer, options);
  muxer->oformat = format;
  return result;
}
