// Finds the program's FFmpeg and loads the module. Any thread may call these.
#pragma once

#include "plugin/module.h"

#define EXPORT __attribute__((visibility("default")))

/// libavcodec's own versions of the functions that the plugin wraps.
typedef struct Libavcodec {
  unsigned (*version)(void);
  IterateCodecs* codec_iterate;
  const AVCodec* (*find_encoder)(enum AVCodecID id);
  const AVCodec* (*find_decoder)(enum AVCodecID id);
  const AVCodec* (*find_encoder_by_name)(const char* name);
  const AVCodec* (*find_decoder_by_name)(const char* name);
  const AVClass* (*get_class)(void);
  const AVCodecDescriptor* (*descriptor_get)(enum AVCodecID id);
  const AVCodecDescriptor* (*descriptor_get_by_name)(const char* name);
  const AVCodecDescriptor* (*descriptor_next)(const AVCodecDescriptor* previous);
  const char* (*get_name)(enum AVCodecID id);
  enum AVMediaType (*get_type)(enum AVCodecID id);
  int (*parameters_to_context)(AVCodecContext* context, const AVCodecParameters* parameters);
  OpenCodec* open;
  SendPacket* send_packet;
  ReceiveFrame* receive_frame;
  DescribeContext* string;
} Libavcodec;

/// All members are NULL if the program has no libavcodec.
const Libavcodec* plugin_libavcodec(void);

/// The program's own function `name`; NULL if no library has it. `known` starts as NULL, and saves
/// searching again.
void* plugin_real_function(const char* name, _Atomic(void*)* known);

/// NULL if there is no libavcodec, or it has Tesela built in; also NULL, after one message, if it
/// is of an unknown version or the module does not load.
const PluginModule* plugin_module(void);
