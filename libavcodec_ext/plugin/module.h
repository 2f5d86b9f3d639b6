// The plugin is two libraries. The one that is preloaded needs only the C library, so it costs a
// shell next to nothing; it loads the module, which holds the codecs, when libavcodec is used.
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

typedef struct PluginCodec {
  const AVCodec* codec;  ///< NULL ends the list.
  int is_encoder;
} PluginCodec;

typedef int OpenCodec(AVCodecContext* context, const AVCodec* codec, AVDictionary** options);
typedef void DescribeContext(char* text, int size, AVCodecContext* context, int is_encoder);
typedef int StartMuxer(AVFormatContext* muxer, AVDictionary** options);

/// The codecs, and what it takes to get a format that FFmpeg does not know through it. All that
/// looks into FFmpeg's structs is here, since their layout depends on its version. A function that
/// takes `real` acts in place of that one.
typedef struct PluginModule {
  const PluginCodec* codecs;
  const AVCodecDescriptor* descriptor;  ///< Of the Tesela format.
  int (*open_codec)(OpenCodec* real, AVCodecContext* context, const AVCodec* codec,
                    AVDictionary** options);
  void (*describe_context)(DescribeContext* real, char* text, int size, AVCodecContext* context,
                           int is_encoder);
  /// Gives a stream with our FourCC its codec id.
  void (*identify_stream)(AVCodecParameters* stream);
  int (*is_container)(const AVOutputFormat* format);
  int (*start_muxer)(StartMuxer* real, AVFormatContext* muxer, AVDictionary** options);
} PluginModule;

/// The module's one export. Call it once.
__attribute__((visibility("default"))) const PluginModule* tesela_module(void);
