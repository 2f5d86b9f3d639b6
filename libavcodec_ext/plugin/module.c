#include "plugin/module.h"

#include "codecs.h"

const PluginCodec* tesela_module_codecs(void) {
  static const PluginCodec kCodecs[] = {
      {&ff_hevc_tesela_encoder.p, 1},
      {&ff_hevc_tesela_decoder.p, 0},
      {NULL, 0},
  };
  ff_hevc_tesela_encoder.init_static_data(&ff_hevc_tesela_encoder);
  return kCodecs;
}
