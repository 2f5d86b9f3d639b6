// The plugin is two libraries. The one that is preloaded needs only the C library, so it costs a
// shell next to nothing; it loads the module, which holds the codecs, when libavcodec is used.
#pragma once

#include <libavcodec/avcodec.h>

typedef struct PluginCodec {
  const AVCodec* codec;  ///< NULL ends the list.
  int is_encoder;
} PluginCodec;

/// The module's one export. Call it once.
__attribute__((visibility("default"))) const PluginCodec* tesela_module_codecs(void);
