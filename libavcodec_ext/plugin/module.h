// The plugin is two libraries. The one that is preloaded needs only the C library, so it costs a
// shell next to nothing, and suits any version of FFmpeg. When libavcodec is used, it loads the
// module for that version, which holds the codecs.
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdbool.h>

typedef const AVCodec* IterateCodecs(void** opaque);
typedef int OpenCodec(AVCodecContext* context, const AVCodec* codec, AVDictionary** options);
typedef int SendPacket(AVCodecContext* context, const AVPacket* packet);
typedef int ReceiveFrame(AVCodecContext* context, AVFrame* frame);
typedef void DescribeContext(char* text, int size, AVCodecContext* context, int is_encoder);

/// The codecs, and what it takes to get them through an FFmpeg that does not know them. All that
/// looks into FFmpeg's structs is here, since their layout depends on its version. A function that
/// takes `real` acts in place of that one.
typedef struct PluginModule {
  const AVCodec* const* codecs;  ///< NULL ends the list, and `as_libx265` comes just before.
  const AVCodec* (*find_by_id)(enum AVCodecID id, bool is_encoder);
  const AVCodec* (*find_by_name)(const char* name, bool is_encoder);

  // For TESELA_REPLACE; see replace.h.
  const AVCodec* as_libx265;  ///< The encoder hevc_tesela under that name, for lists.
  /// What lists show for one of FFmpeg's codecs.
  const AVCodec* (*listed_form_of)(const AVCodec* codec);
  const AVCodec* (*replacement_by_id)(enum AVCodecID id, bool is_encoder);
  const AVCodec* (*replacement_by_name)(const char* name, bool is_encoder);
  const AVCodec* (*hardware_codec)(const AVCodec* codec);

  // Of the Tesela format.
  enum AVCodecID id;
  const char* name;
  const AVCodecDescriptor* descriptor;

  /// The class of contexts, with those of all the codecs that `iterate` gives as its children.
  /// Call it once.
  const AVClass* (*extend_context_class)(const AVClass* original, IterateCodecs* iterate);
  int (*open_codec)(OpenCodec* real, AVCodecContext* context, const AVCodec* codec,
                    AVDictionary** options);
  int (*send_packet)(SendPacket* real, AVCodecContext* context, const AVPacket* packet);
  int (*receive_frame)(ReceiveFrame* real, AVCodecContext* context, AVFrame* frame);
  bool (*is_own_encoder)(AVCodecContext* context);
  void (*describe_context)(DescribeContext* real, char* text, int size, AVCodecContext* context,
                           int is_encoder);

  /// Gives a stream with our FourCC its codec id.
  void (*identify_stream)(AVCodecParameters* stream);
  bool (*is_container)(const AVOutputFormat* format);
  /// Lets a muxer that is about to start take our FourCC, or refuses it. Ignores a demuxer.
  int (*prepare_muxer)(AVFormatContext* muxer);
} PluginModule;

/// Within the module: one of its codecs, or NULL.
const AVCodec* plugin_find_by_name(const char* name, bool is_encoder);

/// The module's one export. Call it once.
__attribute__((visibility("default"))) const PluginModule* tesela_module(void);
