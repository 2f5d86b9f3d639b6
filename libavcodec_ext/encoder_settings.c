#include "encoder_settings.h"

#include <libavutil/avstring.h>
#include <libavutil/pixdesc.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common.h"
#include "encoder_options.h"
#include "fourcc.h"
#include "pixel_formats.h"

/// Where libx265 keeps its pass log, unless `stats` says otherwise.
static const char kDefaultPassFile[] = "x265_2pass.log";

static int check(AVCodecContext* context, const TeselaEncoder* encoder, TeselaStatus status) {
  return ff_tesela_result(context, status, tesela_encoder_error(encoder));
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

const char* ff_tesela_encoder_text(TeselaEncoder* encoder, const char* name) {
  const char* text = NULL;
  return tesela_encoder_get(encoder, name, &text) == TESELA_OK ? text : NULL;
}

double ff_tesela_encoder_number(TeselaEncoder* encoder, const char* name) {
  const char* text = ff_tesela_encoder_text(encoder, name);
  if (!text) return 0;
  // In two parts, since strtod's decimal point follows the locale.
  char* end = NULL;
  const double whole = (double)strtoll(text, &end, 10);
  if (*end != '.') return whole;
  return whole + (double)strtoll(end + 1, NULL, 10) / pow(10, (double)strlen(end + 1));
}

static bool has_libavcodec_default(const AVCodecContext* context, const char* name) {
  return av_opt_is_set_to_default_by_name((void*)context, name, 0) > 0;
}

/// A context that was made without a codec has libavcodec's defaults, which suit MPEG-4, in place
/// of ours. We give `last_pred` a default only so that it tells the two apart.
static bool lacks_our_defaults(const AVCodecContext* context) {
  return has_libavcodec_default(context, "last_pred");
}

/// Whether a generic option has a value that somebody chose.
static bool is_chosen(const AVCodecContext* context, const char* name) {
  for (const FFCodecDefault* entry = ff_tesela_encoder_defaults; entry->key; ++entry) {
    double value = 0;
    if (strcmp(entry->key, name) != 0 || av_opt_get_double((void*)context, name, 0, &value) < 0)
      continue;
    if (value == (double)strtol(entry->value, NULL, 10)) return false;
    return !lacks_our_defaults(context) || !has_libavcodec_default(context, name);
  }
  return !has_libavcodec_default(context, name);
}

static bool has_library_rate(const AVCodecContext* context) {
  // PyAV gives each new stream this rate and this tolerance.
  if (context->bit_rate == 1024000 && context->bit_rate_tolerance == 128000) return true;
  // The option for audio shares the field, and its default is written last.
  return lacks_our_defaults(context) &&
         (has_libavcodec_default(context, "b") || has_libavcodec_default(context, "ab"));
}

static int refuse_profile(AVCodecContext* context) {
  const EncoderOptionValues* given = context->priv_data;
  if (!given->profile) return 0;
  av_log(context, AV_LOG_ERROR, "-profile:v is not supported: only HEVC has profiles\n");
  return AVERROR(EINVAL);
}

bool ff_tesela_is_bounded(const AVCodecContext* context, TeselaEncoder* encoder) {
  return ff_tesela_codec(context) == TESELA_CODEC_TESELA &&
         (ff_tesela_encoder_number(encoder, "lossless") != 0 ||
          ff_tesela_encoder_text(encoder, "max-error"));
}

/// FFV1 cuts pictures both ways, so its recipes can ask for more slices than there are rows for.
static int limit_slices(AVCodecContext* context, TeselaEncoder* encoder) {
  const int most = AV_CEIL_RSHIFT(context->height, 4);
  if (context->slices <= most || context->slices != ff_tesela_encoder_number(encoder, "slices"))
    return 0;
  av_log(context, AV_LOG_WARNING, "-slices %d is lowered to %d, the most for %d rows\n",
         context->slices, most, context->height);
  return check(context, encoder, set_number(encoder, "slices", most));
}

/// They show that the user means to keep every sample, so they must never lead to a lossy file.
static int accept_ffv1_options(AVCodecContext* context, TeselaEncoder* encoder) {
  const EncoderOptionValues* given = context->priv_data;
  char names[64] = "";
  for (size_t i = 0; i < kFfv1OptionCount; ++i) {
    if (given->of_ffv1[i])
      av_strlcatf(names, sizeof(names), "%s-%s", names[0] ? ", " : "", ff_tesela_ffv1_options[i]);
  }
  if (!names[0]) return 0;
  if (!ff_tesela_is_bounded(context, encoder) ||
      (ff_tesela_encoder_number(encoder, "lossless") == 0 &&
       ff_tesela_encoder_number(encoder, "max-error") > 0)) {
    av_log(context, AV_LOG_ERROR,
           "%s: FFV1's options need -lossless 1, without which tesela changes samples%s\n", names,
           given->of_ffv1[0] ? "; otherwise only HEVC has levels" : "");
    return AVERROR(EINVAL);
  }
  av_log(context, AV_LOG_INFO,
         "%s: FFV1's options are not needed, as each slice has a CRC and adaptive models\n", names);
  return limit_slices(context, encoder);
}

/// Not an error, since many programs set these for whichever encoder they open.
static void warn_of_unused_options(AVCodecContext* context) {
  static const char* const kTuning[] = {
      "qcomp",     "qblur",   "qdiff",    "i_qfactor", "b_qfactor",        "i_qoffset",
      "b_qoffset", "trellis", "me_range", "subq",      "compression_level"};
  char names[256] = "";
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kTuning); ++i) {
    if (is_chosen(context, kTuning[i]))
      av_strlcatf(names, sizeof(names), "%s-%s", names[0] ? ", " : "", kTuning[i]);
  }
  if (names[0]) av_log(context, AV_LOG_WARNING, "these options have no effect here: %s\n", names);

  const struct {
    bool is_set;
    const char* name;
    const char* advice;
  } options[] = {
      {context->flags & AV_CODEC_FLAG_QSCALE || context->global_quality != 0,
       context->flags & AV_CODEC_FLAG_QSCALE ? "-q:v" : "-global_quality",
       "-crf or -qp sets the quality"},
      {context->slices > 1 && ff_tesela_codec(context) == TESELA_CODEC_HEVC, "-slices",
       "each picture is one slice"},
      {context->flags & AV_CODEC_FLAG_GRAY, "-flags +gray", "use -pix_fmt gray"},
      {context->flags & AV_CODEC_FLAG_LOW_DELAY, "-flags +low_delay",
       "-tune zerolatency sets the delay"},
  };
  for (size_t i = 0; i < FF_ARRAY_ELEMS(options); ++i) {
    if (!options[i].is_set) continue;
    av_log(context, AV_LOG_WARNING, "%s has no effect on this encoder: %s\n", options[i].name,
           options[i].advice);
  }
}

static TeselaStatus apply_private(TeselaEncoder* encoder, const TeselaOption* option,
                                  OptionValue value) {
  if (option->type == TESELA_OPTION_CHOICE || option->type == TESELA_OPTION_TEXT) {
    const bool is_set = value.text && value.text[0];
    return is_set ? tesela_encoder_set(encoder, option->ffmpeg_name, value.text) : TESELA_OK;
  }
  const double number = option->type == TESELA_OPTION_REAL ? value.real : value.integer;
  if (number == kUnset || number == ff_tesela_unset_value(option)) return TESELA_OK;
  return set_number(encoder, option->ffmpeg_name, number);
}

static TeselaStatus apply_generic(AVCodecContext* context, TeselaEncoder* encoder,
                                  const char* name) {
  int64_t value = 0;
  if (!is_chosen(context, name) || av_opt_get_int(context, name, 0, &value) < 0) return TESELA_OK;
  return set_number(encoder, name, (double)value);
}

static TeselaStatus apply_table(AVCodecContext* context, TeselaEncoder* encoder) {
  const EncoderOptionValues* given = context->priv_data;
  const TeselaOption* option = NULL;
  for (size_t i = 0; (option = ff_tesela_encoder_option(ff_tesela_codec(context), i)); ++i) {
    if (!option->ffmpeg_name) continue;
    const TeselaStatus status = ff_tesela_generic_default(option)
                                    ? apply_generic(context, encoder, option->ffmpeg_name)
                                    : apply_private(encoder, option, given->values[i]);
    if (status != TESELA_OK) return status;
  }
  return TESELA_OK;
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

static int apply_rates(AVCodecContext* context, TeselaEncoder* encoder, EncoderRates* rates) {
  if (has_library_rate(context)) {
    av_log(context, AV_LOG_INFO,
           "the bit rate of %" PRId64 " is a library's default, and not used\n", context->bit_rate);
    rates->values[0] = context->bit_rate;
  }
  return ff_tesela_update_rates(context, encoder, rates);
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
      {context->flags & AV_CODEC_FLAG_GLOBAL_HEADER, "global-header", 1},
      {reconstruction_frame(context) != NULL, "recon", 1},
      {context->field_order > AV_FIELD_PROGRESSIVE ||
           context->flags & (AV_CODEC_FLAG_INTERLACED_DCT | AV_CODEC_FLAG_INTERLACED_ME),
       "field-info", 1},
      // FFmpeg's default is the core's. Without a buffer, the size goes in kbit.
      {occupancy > 0 && occupancy != buffer * 3 / 4, "vbv-init",
       buffer > 0 ? av_clipd(occupancy / (double)FFMAX(buffer, 1), 0.01, 1)
                  : FFMAX(occupancy / 1000.0, 2)},
      {pass_of(context) > 0, "pass", pass_of(context)},
  };
  for (size_t i = 0; i < FF_ARRAY_ELEMS(options); ++i) {
    if (!options[i].is_set) continue;
    TRY(check(context, encoder, set_number(encoder, options[i].name, options[i].value)));
  }
  if (!context->stats_in) return 0;
  return check(context, encoder, tesela_encoder_set_pass_log(encoder, context->stats_in));
}

/// Programs may set the context's numbers instead of the private options. But those may as well be
/// left from the parameters of another stream, so they count only where they fit this one.
static int apply_profile_and_level(AVCodecContext* context, TeselaEncoder* encoder) {
  if (ff_tesela_codec(context) != TESELA_CODEC_HEVC) return 0;
  const AVPixFmtDescriptor* format =
      av_pix_fmt_desc_get(ff_tesela_converted_format(context->pix_fmt, TESELA_CODEC_HEVC));
  const bool is_420 = format->log2_chroma_h > 0;
  const int depth = format->comp[0].depth;
  const char* name = NULL;
  if (context->profile == AV_PROFILE_HEVC_MAIN && is_420 && depth == 8) name = "main";
  if (context->profile == AV_PROFILE_HEVC_MAIN_10 && is_420 && depth <= 10) name = "main10";
  if (context->profile == AV_PROFILE_HEVC_MAIN_STILL_PICTURE && is_420 && depth == 8) name = "msp";
  if (context->profile == AV_PROFILE_HEVC_REXT && is_420) name = "main12";
  if (name) TRY(check(context, encoder, tesela_encoder_set(encoder, "profile", name)));

  const bool has_fitting_profile =
      name || context->profile == AV_PROFILE_UNKNOWN || context->profile == AV_PROFILE_HEVC_REXT;
  char level[16];
  snprintf(level, sizeof(level), "%d", context->level);
  if (has_fitting_profile &&
      av_match_name(level, "30,60,63,90,93,120,123,150,153,156,180,183,186,255"))
    return check(context, encoder, set_number(encoder, "level", context->level / 3.0));
  if (!has_fitting_profile || context->level > 0) {
    av_log(context, AV_LOG_WARNING,
           "the context's %s %d is not one of this HEVC stream, and has no effect\n",
           has_fitting_profile ? "level" : "profile",
           has_fitting_profile ? context->level : context->profile);
  }
  return 0;
}

static int apply_lists(AVCodecContext* context, TeselaEncoder* encoder) {
  const EncoderOptionValues* given = context->priv_data;
  if (given->x265_params)
    TRY(check(context, encoder, tesela_encoder_set_x265_list(encoder, given->x265_params)));
  if (given->params) TRY(check(context, encoder, tesela_encoder_set_list(encoder, given->params)));
  return 0;
}

/// FFmpeg alone knows whether it will take a header or a reconstructed frame.
static int refuse_keys_of_ffmpeg(AVCodecContext* context, TeselaEncoder* encoder) {
  const bool has_header = context->flags & AV_CODEC_FLAG_GLOBAL_HEADER;
  const char* message = NULL;
  if ((ff_tesela_encoder_number(encoder, "global-header") != 0) != has_header)
    message =
        "global-header is not for a key to set: the container decides, or -flags +global_header";
  if ((ff_tesela_encoder_number(encoder, "recon") != 0) !=
      (reconstruction_frame(context) != NULL)) {
    message =
        "recon is not for a key to set: a program asks for reconstructed frames with "
        "AV_CODEC_FLAG_RECON_FRAME, which FFmpeg 5.1 lacks";
  }
  return message ? ff_tesela_result(context, TESELA_ERROR_INVALID_ARGUMENT, message) : 0;
}

/// What follows from the container or from other options, where no key has said otherwise.
static int apply_consequences(AVCodecContext* context, TeselaEncoder* encoder) {
  const int pass = (int)ff_tesela_encoder_number(encoder, "pass");
  if (pass > 0 && pass != pass_of(context) && !ff_tesela_encoder_text(encoder, "stats"))
    TRY(check(context, encoder, tesela_encoder_set(encoder, "stats", kDefaultPassFile)));
  if (ff_tesela_codec(context) == TESELA_CODEC_HEVC && context->codec_tag == HVC1_TAG &&
      !ff_tesela_encoder_text(encoder, "repeat-headers")) {
    TRY(check(context, encoder, tesela_encoder_set(encoder, "repeat-headers", "0")));
  }
  const char* limit = ff_tesela_instruction_limit();
  const char* chosen = ff_tesela_encoder_text(encoder, "asm");
  if (!limit || !chosen || strcmp(chosen, "avx512") != 0) return 0;
  return check(context, encoder, tesela_encoder_set(encoder, "asm", limit));
}

int ff_tesela_apply_encoder_settings(AVCodecContext* context, TeselaEncoder* encoder,
                                     EncoderRates* rates) {
  const EncoderOptionValues* given = context->priv_data;
  if (!given->class->option[0].name) return AVERROR(ENOMEM);
  TRY(refuse_profile(context));
  warn_of_unused_options(context);
  TRY(apply_profile_and_level(context, encoder));
  TRY(apply_fields(context, encoder));
  TRY(apply_rates(context, encoder, rates));
  TRY(check(context, encoder, apply_table(context, encoder)));
  TRY(apply_lists(context, encoder));
  TRY(accept_ffv1_options(context, encoder));
  TRY(refuse_keys_of_ffmpeg(context, encoder));
  return apply_consequences(context, encoder);
}
