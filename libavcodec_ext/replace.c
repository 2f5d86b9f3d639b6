#include "replace.h"

#include <libavutil/avstring.h>
#include <libavutil/mem.h>
#include <libavutil/opt.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ffmpeg.h"

#if TESELA_IS_PLUGIN
#include "plugin/module.h"
#endif

static const char kOwnName[] = "hevc_tesela";

static const char* replaceable_name(bool is_encoder) { return is_encoder ? "libx265" : "hevc"; }

static bool spells(const char* text, size_t length, const char* name) {
  return length == strlen(name) && memcmp(text, name, length) == 0;
}

/// Complains straight to stderr, since many programs hide FFmpeg's log.
static bool is_replaced(bool is_encoder) {
  static atomic_flag was_checked = ATOMIC_FLAG_INIT;
  const char* list = getenv("TESELA_REPLACE");
  if (!list) return false;
  const bool complains = !atomic_flag_test_and_set(&was_checked);
  bool is_named = false;
  while (*(list += strspn(list, ","))) {
    const size_t length = strcspn(list, ",");
    if (spells(list, length, replaceable_name(is_encoder))) {
      is_named = true;
    } else if (complains && !spells(list, length, replaceable_name(!is_encoder))) {
      fprintf(stderr,
              "tesela: cannot replace '%.*s': TESELA_REPLACE takes libx265 (the encoder) and hevc "
              "(the decoder), joined by a comma\n",
              (int)length, list);
    }
    list += length;
  }
  return is_named;
}

static const AVCodec* find_listed(const char* name, bool is_encoder) {
  void* position = NULL;
  for (const AVCodec* codec; (codec = av_codec_iterate(&position));) {
    if ((bool)av_codec_is_encoder(codec) == is_encoder && strcmp(codec->name, name) == 0)
      return codec;
  }
  return NULL;
}

static const AVCodec* own_codec(bool is_encoder) {
#if TESELA_IS_PLUGIN
  return plugin_find_by_name(kOwnName, is_encoder);
#else
  return find_listed(kOwnName, is_encoder);
#endif
}

/// NULL in an FFmpeg that was built without it.
static const AVCodec* native_decoder(void) { return find_listed(replaceable_name(false), false); }

const AVCodec* ff_tesela_replacement_by_name(const char* name, bool is_encoder) {
  const bool applies =
      is_replaced(is_encoder) && name && strcmp(name, replaceable_name(is_encoder)) == 0;
  return applies ? own_codec(is_encoder) : NULL;
}

const AVCodec* ff_tesela_replacement_by_id(enum AVCodecID id, bool is_encoder) {
  return is_replaced(is_encoder) && id == AV_CODEC_ID_HEVC ? own_codec(is_encoder) : NULL;
}

const AVCodec* ff_tesela_hardware_codec(const AVCodec* codec) {
  const bool stands_in = codec == ff_tesela_replacement_by_id(codec->id, false);
  const AVCodec* native = stands_in ? native_decoder() : NULL;
  return native ? native : codec;
}

static bool has_graphics_device(void) {
  return access("/dev/dri", F_OK) == 0 || access("/dev/nvidiactl", F_OK) == 0;
}

static bool is_ffmpeg_command(void) {
  char name[16] = "";
  FILE* file = fopen("/proc/self/comm", "r");
  if (!file) return false;
  const bool is_ffmpeg = fgets(name, sizeof(name), file) && av_strstart(name, "ffmpeg", NULL);
  fclose(file);
  return is_ffmpeg;
}

/// Players such as VLC set up hardware only in get_format, when it is too late to change decoders.
/// The ffmpeg command always has a get_format, but sets up its hardware before.
static bool may_use_hardware(const AVCodecContext* context, bool asked_for_native) {
  if (context->hw_device_ctx || context->hw_frames_ctx || context->hwaccel_context) return true;
  if (context->get_format == avcodec_default_get_format) return false;
  return asked_for_native || (has_graphics_device() && !is_ffmpeg_command());
}

static void announce(AVCodecContext* context, bool is_encoder) {
  static atomic_bool was_said[2];
  if (atomic_exchange(&was_said[is_encoder], true)) return;
  av_log(context, AV_LOG_INFO, "TESELA_REPLACE: %s replaces the %s %s\n", kOwnName,
         is_encoder ? "encoder" : "decoder", replaceable_name(is_encoder));
}

static void announce_hardware(AVCodecContext* context) {
  static atomic_bool was_said;
  if (atomic_exchange(&was_said, true)) return;
  av_log(context, AV_LOG_INFO,
         "TESELA_REPLACE: the decoder hevc stays where the program may decode in hardware\n");
}

/// avcodec_open2 makes new private data where there is none.
static void change_codec(AVCodecContext* context, const AVCodec* codec) {
  if (context->priv_data && context->codec && context->codec->priv_class)
    av_opt_free(context->priv_data);
  av_freep((void*)&context->priv_data);
  context->codec = codec;
}

/// A program has FFmpeg's own decoder only if it took that from the list, as GStreamer does.
static const AVCodec* decoder_to_open(AVCodecContext* context, const AVCodec* asked,
                                      const AVCodec* own) {
  const AVCodec* native = native_decoder();
  if (asked != own && asked != native) return asked;
  const AVCodec* chosen = native && may_use_hardware(context, asked == native) ? native : own;
  if (chosen != asked) change_codec(context, chosen);
  if (chosen == own) {
    announce(context, false);
    return own;
  }
  announce_hardware(context);
  // Only our default is 0, and the program may not be ready for callbacks from other threads.
  if (asked == own && context->thread_count == 0) context->thread_count = 1;
  return native;
}

const AVCodec* ff_tesela_codec_to_open(AVCodecContext* context, const AVCodec* codec) {
  const AVCodec* asked = codec ? codec : context->codec;
  // libavcodec deals with each of these.
  if (!asked || avcodec_is_open(context) || (context->codec && context->codec != asked))
    return codec;
  const bool is_encoder = av_codec_is_encoder(asked);
  const AVCodec* own = ff_tesela_replacement_by_id(asked->id, is_encoder);
  if (!own) return codec;
  if (!is_encoder) return decoder_to_open(context, asked, own);
  if (asked->priv_class == own->priv_class) announce(context, true);
  return codec;
}
