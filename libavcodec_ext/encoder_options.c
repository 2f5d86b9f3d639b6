#include "encoder_options.h"

#include <libavutil/pixdesc.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common.h"

/// As for libx265, a private number or switch with this value is not set.
enum { kUnset = -1 };
enum { kFlags = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM };
static const char kParams[] = "tesela-params";

const FFCodecDefault ff_tesela_encoder_defaults[] = {
    {"b", "0"},       {"g", "-1"},    {"keyint_min", "-1"}, {"bf", "-1"},    {"refs", "-1"},
    {"threads", "0"}, {"qmin", "-1"}, {"qmax", "-1"},       {"slices", "0"}, {NULL, NULL}};

/// NULL unless the option is one of the context's own.
static const FFCodecDefault* generic_default(const TeselaOption* option) {
  for (const FFCodecDefault* entry = ff_tesela_encoder_defaults; entry->key; ++entry) {
    if (option->ffmpeg_name && strcmp(entry->key, option->ffmpeg_name) == 0) return entry;
  }
  return NULL;
}

static bool is_private(const TeselaOption* option) {
  return option->ffmpeg_name && !generic_default(option);
}

static const char* write_help(const TeselaOption* option, char help[kMaxHelpBytes]) {
  const char* initial = option->default_value;
  snprintf(help, kMaxHelpBytes, "%s: %s%s%s", option->help, option->accepts,
           initial ? "; if not set, " : "", initial ? initial : "");
  return help;
}

/// Numbers get FFmpeg's numeric types, so that av_opt_set_int and av_opt_set_double work.
static AVOption private_option(const TeselaOption* option, size_t index, const char* help) {
  AVOption result = {
      .name = option->ffmpeg_name,
      .help = help,
      .offset = (int)(offsetof(EncoderOptionValues, values) + index * sizeof(OptionValue)),
      .type = AV_OPT_TYPE_STRING,
      .flags = kFlags};
  if (option->type == TESELA_OPTION_CHOICE || option->type == TESELA_OPTION_TEXT) return result;
  result.min = kUnset;
  result.max = option->maximum;
  if (option->type == TESELA_OPTION_REAL) {
    result.type = AV_OPT_TYPE_DOUBLE;
    result.default_val.dbl = kUnset;
  } else {
    result.type = option->type == TESELA_OPTION_BOOLEAN ? AV_OPT_TYPE_BOOL : AV_OPT_TYPE_INT;
    result.default_val.i64 = kUnset;
  }
  return result;
}

static AVOption text_option(const char* name, const char* help, int offset, const char* unit) {
  return (AVOption){name, help, offset, AV_OPT_TYPE_STRING, .flags = kFlags, .unit = unit};
}

static const TeselaOption* option_at(TeselaCodec codec, size_t index) {
  return index < kMaxCoreOptions ? tesela_encoder_option(codec, index) : NULL;
}

void ff_tesela_describe_encoder_options(TeselaCodec codec, EncoderOptionTable* table) {
  if (!option_at(codec, 0)) return;
  AVOption* next = table->options;
  const TeselaOption* option = NULL;
  for (size_t i = 0; (option = option_at(codec, i)); ++i) {
    const char* help = write_help(option, table->help[i]);
    // FFmpeg's help lists constants under the option of their unit, which suits the keys.
    const AVOption key = {option->name, help, .type = AV_OPT_TYPE_CONST, .flags = kFlags,
                          .unit = kParams};
    *next++ = is_private(option) ? private_option(option, i, help) : key;
  }
  *next++ = text_option(kParams, "Options as key=value:key=value, with those above or these keys",
                        offsetof(EncoderOptionValues, params), kParams);
  if (codec == TESELA_CODEC_HEVC) return;
  // Without these two, FFmpeg would try to read a profile's name as a number.
  *next++ = text_option("profile", "Refused: only HEVC has profiles",
                        offsetof(EncoderOptionValues, profile), NULL);
  *next++ = text_option("level", "Refused: only HEVC has levels",
                        offsetof(EncoderOptionValues, level), NULL);
}

static int refuse_unsupported(AVCodecContext* context) {
  const EncoderOptionValues* given = context->priv_data;
  const struct {
    bool is_set;
    const char* name;
    const char* advice;
  } options[] = {
      {context->flags & AV_CODEC_FLAG_QSCALE, "-q:v", "set the quality with -crf or -qp"},
      {context->rc_initial_buffer_occupancy > 0 && context->rc_buffer_size == 0,
       "-rc_init_occupancy alone", "give -bufsize too"},
      {given->profile, "-profile:v", "only HEVC has profiles"},
      {given->level, "-level", "only HEVC has levels"},
      {context->slices > 1 && ff_tesela_codec(context) == TESELA_CODEC_HEVC, "-slices",
       "each picture is one slice"},
  };
  for (size_t i = 0; i < FF_ARRAY_ELEMS(options); ++i) {
    if (!options[i].is_set) continue;
    av_log(context, AV_LOG_ERROR, "%s is not supported: %s\n", options[i].name, options[i].advice);
    return AVERROR(EINVAL);
  }
  return 0;
}

/// Not an error, since many programs set these for whichever encoder they open.
static void warn_of_unused_tuning(AVCodecContext* context) {
  static const char* const kNames[] = {"qcomp",     "qblur",     "qdiff",     "i_qfactor",
                                       "b_qfactor", "i_qoffset", "b_qoffset", "global_quality",
                                       "trellis",   "me_range",  "subq",      "compression_level"};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kNames); ++i) {
    if (av_opt_is_set_to_default_by_name(context, kNames[i], 0) != 0) continue;
    av_log(context, AV_LOG_WARNING, "-%s has no effect on this encoder\n", kNames[i]);
  }
  if (context->flags & AV_CODEC_FLAG_GRAY) {
    av_log(context, AV_LOG_WARNING,
           "-flags +gray has no effect on this encoder: use -pix_fmt gray\n");
  }
  if (context->flags & AV_CODEC_FLAG_LOW_DELAY) {
    av_log(context, AV_LOG_WARNING,
           "-flags +low_delay has no effect on this encoder: -tune zerolatency sets the delay\n");
  }
}

static TeselaStatus set_number(TeselaEncoder* encoder, const char* name, double value) {
  char text[64];
  if (value == floor(value)) {
    snprintf(text, sizeof(text), "%.0f", value);
  } else {
    // In two parts, since printf's decimal point follows the locale.
    const double millionths = round(fabs(value) * 1e6);
    int length = snprintf(text, sizeof(text), "%s%.0f.%06.0f", value < 0 ? "-" : "",
                          floor(millionths / 1e6), fmod(millionths, 1e6));
    while (length < (int)sizeof(text) && text[length - 1] == '0' && text[length - 2] != '.') {
      text[--length] = '\0';
    }
  }
  return tesela_encoder_set(encoder, name, text);
}

static TeselaStatus apply_private(TeselaEncoder* encoder, const TeselaOption* option,
                                  OptionValue value) {
  if (option->type == TESELA_OPTION_CHOICE || option->type == TESELA_OPTION_TEXT) {
    return value.text ? tesela_encoder_set(encoder, option->ffmpeg_name, value.text) : TESELA_OK;
  }
  const double number = option->type == TESELA_OPTION_REAL ? value.real : value.integer;
  return number == kUnset ? TESELA_OK : set_number(encoder, option->ffmpeg_name, number);
}

static TeselaStatus apply_generic(AVCodecContext* context, TeselaEncoder* encoder,
                                  const FFCodecDefault* unset) {
  int64_t value = 0;
  if (av_opt_get_int(context, unset->key, 0, &value) < 0) return TESELA_OK;
  if (value == strtoll(unset->value, NULL, 10)) return TESELA_OK;
  if (value == 0 && strcmp(unset->key, "g") == 0) value = 1;  // FFmpeg's way to say intra only.
  return set_number(encoder, unset->key, (double)value);
}

static TeselaStatus apply_table(AVCodecContext* context, TeselaEncoder* encoder) {
  const EncoderOptionValues* given = context->priv_data;
  const TeselaOption* option = NULL;
  for (size_t i = 0; (option = option_at(ff_tesela_codec(context), i)); ++i) {
    if (!option->ffmpeg_name) continue;
    const FFCodecDefault* unset = generic_default(option);
    const TeselaStatus status = unset ? apply_generic(context, encoder, unset)
                                      : apply_private(encoder, option, given->values[i]);
    if (status != TESELA_OK) return status;
  }
  return TESELA_OK;
}

static int check(AVCodecContext* context, const TeselaEncoder* encoder, TeselaStatus status) {
  return ff_tesela_result(context, status, tesela_encoder_error(encoder));
}

int ff_tesela_update_rates(AVCodecContext* context, TeselaEncoder* encoder, EncoderRates* rates) {
  static const char* const kKeys[] = {"bitrate", "vbv-maxrate", "vbv-minrate", "vbv-bufsize"};
  const EncoderRates now = {
      {context->bit_rate, context->rc_max_rate, context->rc_min_rate, context->rc_buffer_size}};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kKeys); ++i) {
    if (now.values[i] == rates->values[i]) continue;
    TRY(check(context, encoder, set_number(encoder, kKeys[i], (double)now.values[i] / 1000)));
    rates->values[i] = now.values[i];
  }
  return 0;
}

static int pass_of(const AVCodecContext* context) {
  return (context->flags & AV_CODEC_FLAG_PASS1 ? 1 : 0) +
         (context->flags & AV_CODEC_FLAG_PASS2 ? 2 : 0);
}

/// The options that have a flag or a field of the context, but no name in the table.
static int apply_fields(AVCodecContext* context, TeselaEncoder* encoder) {
  const int64_t buffer = context->rc_buffer_size;
  const int occupancy = context->rc_initial_buffer_occupancy;
  const struct {
    bool is_set;
    const char* name;
    double value;
  } options[] = {
      {context->flags & AV_CODEC_FLAG_CLOSED_GOP, "open-gop", 0},
      {context->flags & AV_CODEC_FLAG_PSNR, "psnr", 1},
      {reconstruction_frame(context) != NULL, "recon", 1},
      {context->field_order > AV_FIELD_PROGRESSIVE ||
           context->flags & (AV_CODEC_FLAG_INTERLACED_DCT | AV_CODEC_FLAG_INTERLACED_ME),
       "field-info", 1},
      // FFmpeg's default is the core's.
      {buffer > 0 && occupancy > 0 && occupancy != buffer * 3 / 4, "vbv-init",
       occupancy / (double)FFMAX(buffer, 1)},
      {context->level != AV_LEVEL_UNKNOWN, "level", context->level / 3.0},
  };
  for (size_t i = 0; i < FF_ARRAY_ELEMS(options); ++i) {
    if (!options[i].is_set) continue;
    TRY(check(context, encoder, set_number(encoder, options[i].name, options[i].value)));
  }
  // Even a 0 is set, so that a key cannot ask for a log that FFmpeg would not carry.
  TRY(check(context, encoder, set_number(encoder, "pass", pass_of(context))));
  if (!context->stats_in) return 0;
  return check(context, encoder, tesela_encoder_set_pass_log(encoder, context->stats_in));
}

/// Programs may set the context's number instead of the private option's name.
static int apply_profile(AVCodecContext* context, TeselaEncoder* encoder) {
  if (context->profile == AV_PROFILE_UNKNOWN) return 0;
  const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(context->pix_fmt);
  const char* name = avcodec_profile_name(AV_CODEC_ID_HEVC, context->profile);
  if (context->profile == AV_PROFILE_HEVC_MAIN) name = "main";
  if (context->profile == AV_PROFILE_HEVC_MAIN_10) name = "main10";
  if (context->profile == AV_PROFILE_HEVC_REXT) {
    if (format->log2_chroma_h == 0) return 0;  // Only the range extensions hold these anyway.
    name = "main12";
  }
  return check(context, encoder, tesela_encoder_set(encoder, "profile", name ? name : "unknown"));
}

/// FFmpeg passes on the result of these keys only if its own flag asks for it.
static int refuse_unread_keys(AVCodecContext* context, const char* params) {
  const struct {
    bool is_read;
    const char* off;
    const char* message;
  } keys[] = {
      {context->flags & AV_CODEC_FLAG_PSNR, "psnr=0", "psnr=1 has no effect: use -flags +psnr"},
      {reconstruction_frame(context) != NULL, "recon=0",
       "recon=1 has no effect: a program asks for reconstructed frames with "
       "AV_CODEC_FLAG_RECON_FRAME, which FFmpeg 5.1 lacks"},
  };
  // Only the core can read the list. A spare encoder tells whether it contradicts a setting.
  TeselaEncoder* spare = tesela_encoder_create(ff_tesela_codec(context), NULL, NULL);
  if (!spare) return AVERROR(ENOMEM);
  int result = check(context, spare, tesela_encoder_set_list(spare, params));
  for (size_t i = 0; result == 0 && i < FF_ARRAY_ELEMS(keys); ++i) {
    const TeselaStatus status =
        keys[i].is_read ? TESELA_OK : tesela_encoder_set_list(spare, keys[i].off);
    const bool is_on = status == TESELA_ERROR_INVALID_ARGUMENT;
    result =
        ff_tesela_result(context, status, is_on ? keys[i].message : tesela_encoder_error(spare));
  }
  tesela_encoder_destroy(spare);
  return result;
}

/// The key `asm` counts for more than -cpuflags, so a contradiction is no error.
static int apply_cpu_flags(AVCodecContext* context, TeselaEncoder* encoder) {
  const char* limit = ff_tesela_instruction_limit();
  if (!limit) return 0;
  char item[32];
  snprintf(item, sizeof(item), "asm=%s", limit);
  const TeselaStatus status = tesela_encoder_set_list(encoder, item);
  return status == TESELA_ERROR_INVALID_ARGUMENT ? 0 : check(context, encoder, status);
}

int ff_tesela_apply_encoder_options(AVCodecContext* context, TeselaEncoder* encoder,
                                    EncoderRates* rates) {
  const EncoderOptionValues* given = context->priv_data;
  if (!given->class->option[0].name) return AVERROR(ENOMEM);
  TRY(refuse_unsupported(context));
  warn_of_unused_tuning(context);
  TRY(apply_profile(context, encoder));
  TRY(apply_fields(context, encoder));
  TRY(ff_tesela_update_rates(context, encoder, rates));
  TRY(check(context, encoder, apply_table(context, encoder)));
  // Set first, so that a key which contradicts the container is an error.
  const char* global_header = context->flags & AV_CODEC_FLAG_GLOBAL_HEADER ? "1" : "0";
  TRY(check(context, encoder, tesela_encoder_set(encoder, "global-header", global_header)));
  const char* params = given->params ? given->params : "";
  TRY(check(context, encoder, tesela_encoder_set_list(encoder, params)));
  TRY(refuse_unread_keys(context, params));
  return apply_cpu_flags(context, encoder);
}
