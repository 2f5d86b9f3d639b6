#include "encoder_options.h"

#include <libavutil/avstring.h>
#include <stdio.h>
#include <string.h>

enum { kFlags = AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM };
static const char kParams[] = "tesela-params";

const FFCodecDefault ff_tesela_encoder_defaults[] = {
    {"b", "0"},       {"g", "-1"},     {"keyint_min", "-1"}, {"bf", "-1"},    {"refs", "-1"},
    {"threads", "0"}, {"qmin", "-1"},  {"qmax", "-1"},       {"slices", "0"}, {"qdiff", "-1"},
    {"qblur", "-1"},  {"qcomp", "-1"}, {"last_pred", "-1"},  {NULL, NULL}};

const char* const ff_tesela_ffv1_options[kFfv1OptionCount] = {"level", "slicecrc", "coder",
                                                              "context"};

const TeselaOption* ff_tesela_encoder_option(TeselaCodec codec, size_t index) {
  return index < kMaxCoreOptions ? tesela_encoder_option(codec, index) : NULL;
}

const FFCodecDefault* ff_tesela_generic_default(const TeselaOption* option) {
  for (const FFCodecDefault* entry = ff_tesela_encoder_defaults; entry->key; ++entry) {
    if (option->ffmpeg_name && strcmp(entry->key, option->ffmpeg_name) == 0) return entry;
  }
  return NULL;
}

/// A switch shows its real default, since some programs read -1 as true.
int ff_tesela_unset_value(const TeselaOption* option) {
  if (option->type != TESELA_OPTION_BOOLEAN) return kUnset;
  return option->default_value && strcmp(option->default_value, "1") == 0;
}

static bool is_private(const TeselaOption* option) {
  return option->ffmpeg_name && !ff_tesela_generic_default(option);
}

static bool is_text(const TeselaOption* option) {
  return option->type == TESELA_OPTION_CHOICE || option->type == TESELA_OPTION_TEXT;
}

/// FFmpeg itself appends the range and the default of a private number or switch.
static const char* write_help(const TeselaOption* option, char help[kMaxHelpBytes]) {
  const char* initial = option->default_value;
  if (!is_private(option) || is_text(option)) {
    snprintf(help, kMaxHelpBytes, "%s: %s%s%s", option->help, option->accepts,
             initial ? "; if not set, " : "", initial ? initial : "");
  } else {
    snprintf(help, kMaxHelpBytes, "%s%s", option->help,
             option->type == TESELA_OPTION_BOOLEAN ? "" : "; -1 leaves it unset");
  }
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
  if (is_text(option)) return result;
  result.min = kUnset;
  result.max = option->maximum;
  if (option->type == TESELA_OPTION_REAL) {
    result.type = AV_OPT_TYPE_DOUBLE;
    result.default_val.dbl = kUnset;
  } else {
    result.type = option->type == TESELA_OPTION_BOOLEAN ? AV_OPT_TYPE_BOOL : AV_OPT_TYPE_INT;
    result.default_val.i64 = ff_tesela_unset_value(option);
  }
  return result;
}

static AVOption text_option(const char* name, const char* help, int offset, const char* unit) {
  return (AVOption){name, help, offset, AV_OPT_TYPE_STRING, .flags = kFlags, .unit = unit};
}

void ff_tesela_describe_encoder_options(TeselaCodec codec, EncoderOptionTable* table) {
  if (!ff_tesela_encoder_option(codec, 0)) return;
  AVOption* next = table->options;
  const TeselaOption* option = NULL;
  for (size_t i = 0; (option = ff_tesela_encoder_option(codec, i)); ++i) {
    // FFmpeg decides these two, so they are of no use to its users.
    if (av_match_name(option->name, "recon,global-header")) continue;
    const char* help = write_help(option, table->help[i]);
    // FFmpeg's help lists constants under the option of their unit, which suits the keys.
    const AVOption key = {option->name, help, .type = AV_OPT_TYPE_CONST, .flags = kFlags,
                          .unit = kParams};
    *next++ = is_private(option) ? private_option(option, i, help) : key;
  }
  *next++ =
      text_option("x265-params", "Options as libx265 takes them; tesela-params wins over them",
                  offsetof(EncoderOptionValues, x265_params), NULL);
  *next++ = text_option(kParams, "Options as key=value:key=value, with those above or these keys",
                        offsetof(EncoderOptionValues, params), kParams);
  if (codec == TESELA_CODEC_HEVC) return;
  // Without this, FFmpeg would try to read a profile's name as a number.
  *next++ = text_option("profile", "Refused: only HEVC has profiles",
                        offsetof(EncoderOptionValues, profile), NULL);
  for (size_t i = 0; i < kFfv1OptionCount; ++i) {
    *next++ = text_option(ff_tesela_ffv1_options[i],
                          "FFV1's option: accepted with -lossless 1, where it is not needed",
                          (int)(offsetof(EncoderOptionValues, of_ffv1) + i * sizeof(char*)), NULL);
  }
}
