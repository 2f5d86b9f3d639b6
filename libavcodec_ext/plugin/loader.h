// Finds the program's libavcodec and loads the module. Any thread may call these.
#pragma once

#include "plugin/module.h"

/// libavcodec's own versions of the functions that the plugin wraps.
typedef struct Libavcodec {
  unsigned (*version)(void);
  const AVCodec* (*codec_iterate)(void** opaque);
  const AVCodec* (*find_encoder)(enum AVCodecID id);
  const AVCodec* (*find_decoder)(enum AVCodecID id);
  const AVCodec* (*find_encoder_by_name)(const char* name);
  const AVCodec* (*find_decoder_by_name)(const char* name);
  const AVClass* (*get_class)(void);
} Libavcodec;

/// All members are NULL if the program has no libavcodec.
const Libavcodec* plugin_libavcodec(void);

/// An empty list, after one message, if this libavcodec is unknown or the module does not load.
const PluginCodec* plugin_codecs(void);
