#include "plugin/module.h"

#include <stdio.h>
#include <string.h>

#include "codecs.h"
#include "plugin/mailbox.h"
#include "plugin/tags.h"
#include "replace.h"

static const AVCodecDescriptor kDescriptor = {
    .id = AV_CODEC_ID_TESELA,
    .type = AVMEDIA_TYPE_VIDEO,
    .name = "tesela",
    .long_name = "Tesela",
    .props = AV_CODEC_PROP_LOSSY | AV_CODEC_PROP_LOSSLESS};

enum { kHevcEncoder, kHevcDecoder, kTeselaEncoder, kTeselaDecoder, kCodecCount };

// Each of these is written once, before any use.
static MailboxCodec codecs[kCodecCount];
/// Programs look for libx265 in the list before they ask for it.
static MailboxCodec as_libx265;
static const AVCodec* codec_list[kCodecCount + 2];
/// avcodec_open2 crashes on an id that is not in its own table. So a codec opens as its twin, which
/// has the id of a format with the same properties.
static MailboxCodec twin_encoder;
static MailboxCodec twin_decoder;
static IterateCodecs* iterate_all_codecs;
static AVClass context_class;

static MailboxCodec twin_of(MailboxCodec twin) {
  twin.codec.p.id = AV_CODEC_ID_VP9;
  return twin;
}

static const AVCodec* find_by_id(enum AVCodecID id, bool is_encoder) {
  for (const AVCodec** codec = codec_list; codec < codec_list + kCodecCount; ++codec) {
    if ((bool)av_codec_is_encoder(*codec) == is_encoder && (*codec)->id == id) return *codec;
  }
  return NULL;
}

const AVCodec* plugin_find_by_name(const char* name, bool is_encoder) {
  for (const AVCodec** codec = codec_list; name && codec < codec_list + kCodecCount; ++codec) {
    if (strcmp((*codec)->name, name) == 0) return find_by_id((*codec)->id, is_encoder);
  }
  return NULL;
}

static const AVCodec* listed_form_of(const AVCodec* codec) {
  const bool is_replaced =
      av_codec_is_encoder(codec) && ff_tesela_replacement_by_name(codec->name, true);
  return is_replaced ? &as_libx265.codec.p : codec;
}

static const AVClass* next_codec_class(void** opaque) {
  for (const AVCodec* codec; (codec = iterate_all_codecs(opaque));) {
    if (codec->priv_class) return codec->priv_class;
  }
  return NULL;
}

static const AVClass* extend_context_class(const AVClass* original, IterateCodecs* iterate) {
  iterate_all_codecs = iterate;
  context_class = *original;
  context_class.child_class_iterate = next_codec_class;
  return &context_class;
}

static int open_codec(OpenCodec* real, AVCodecContext* context, const AVCodec* codec,
                      AVDictionary** options) {
  codec = ff_tesela_codec_to_open(context, codec);
  const AVCodec* own = codec ? codec : context->codec;
  const enum AVCodecID id = context->codec_id;
  const bool is_ours = own && own->id == AV_CODEC_ID_TESELA;
  // libavcodec deals with an open context, and refuses a mismatch, before it needs its table.
  if (!is_ours || avcodec_is_open(context) || (context->codec && context->codec != own) ||
      (id != AV_CODEC_ID_NONE && id != own->id)) {
    return real(context, codec, options);
  }
  const AVCodec* twin = av_codec_is_encoder(own) ? &twin_encoder.codec.p : &twin_decoder.codec.p;
  context->codec = twin;
  context->codec_id = twin->id;
  const int result = real(context, twin, options);
  if (context->codec) context->codec = own;
  context->codec_id = own->id;
  context->codec_descriptor = &kDescriptor;
  return result;
}

/// Has libavcodec describe the context without a codec, and puts the name in.
static void describe_context(DescribeContext* real, char* text, int size, AVCodecContext* context,
                             int is_encoder) {
  if (context->codec_id != AV_CODEC_ID_TESELA || !text || size <= 0) {
    real(text, size, context, is_encoder);
    return;
  }
  AVCodecContext nameless = *context;
  nameless.codec = NULL;
  nameless.codec_id = AV_CODEC_ID_NONE;
  char whole[1024] = "";
  real(whole, sizeof(whole), &nameless, is_encoder);
  static const char kNoName[] = ": none";
  const char* rest = strstr(whole, kNoName);
  snprintf(text, size, "Video: %s%s", kDescriptor.name, rest ? rest + strlen(kNoName) : "");
}

const PluginModule* tesela_module(void) {
  ff_tesela_init_static();
  codecs[kHevcEncoder] = plugin_add_mailbox(&ff_hevc_tesela_encoder);
  codecs[kHevcDecoder] = plugin_add_mailbox(&ff_hevc_tesela_decoder);
  codecs[kTeselaEncoder] = plugin_add_mailbox(&ff_tesela_encoder);
  codecs[kTeselaDecoder] = plugin_add_mailbox(&ff_tesela_decoder);
  for (int i = 0; i < kCodecCount; ++i) codec_list[i] = &codecs[i].codec.p;
  as_libx265 = codecs[kHevcEncoder];
  as_libx265.codec.p.name = "libx265";
  as_libx265.codec.p.long_name = "Tesela H.265 / HEVC, in place of libx265";
  codec_list[kCodecCount] = &as_libx265.codec.p;
  twin_encoder = twin_of(codecs[kTeselaEncoder]);
  twin_decoder = twin_of(codecs[kTeselaDecoder]);

  static const PluginModule kModule = {.codecs = codec_list,
                                       .find_by_id = find_by_id,
                                       .find_by_name = plugin_find_by_name,
                                       .as_libx265 = &as_libx265.codec.p,
                                       .listed_form_of = listed_form_of,
                                       .replacement_by_id = ff_tesela_replacement_by_id,
                                       .replacement_by_name = ff_tesela_replacement_by_name,
                                       .hardware_codec = ff_tesela_hardware_codec,
                                       .id = AV_CODEC_ID_TESELA,
                                       .name = "tesela",
                                       .descriptor = &kDescriptor,
                                       .extend_context_class = extend_context_class,
                                       .open_codec = open_codec,
                                       .send_packet = plugin_send_packet,
                                       .receive_frame = plugin_receive_frame,
                                       .is_own_encoder = plugin_is_own_encoder,
                                       .describe_context = describe_context,
                                       .identify_stream = plugin_identify_stream,
                                       .is_container = plugin_is_container,
                                       .prepare_muxer = plugin_prepare_muxer};
  return &kModule;
}
