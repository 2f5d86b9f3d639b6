// FFmpeg's options of an encoder, made from the core's table.
#pragma once

#include <libavutil/opt.h>
#include <stdbool.h>
#include <tesela/tesela.h>

#include "ffmpeg.h"

/// The options of a newer library beyond the first kMaxCoreOptions work only as keys.
enum { kMaxCoreOptions = 160, kMaxHelpBytes = 512, kShimOptions = 7 };
/// As for libx265, a private number with this value is not set.
enum { kUnset = -1 };

/// FFV1's options, which recipes for archives have.
enum { kFfv1OptionCount = 4 };
extern const char* const ff_tesela_ffv1_options[kFfv1OptionCount];

typedef union OptionValue {
  char* text;
  double real;
  int integer;
} OptionValue;

/// Must be the start of the encoder's private data.
typedef struct EncoderOptionValues {
  const AVClass* class;
  OptionValue values[kMaxCoreOptions];  ///< By index in the core's table.
  char* params;
  char* x265_params;
  char* profile;                    ///< Only in `tesela`, which refuses it.
  char* of_ffv1[kFfv1OptionCount];  ///< Only in `tesela`.
} EncoderOptionValues;

/// The storage behind an encoder's AVClass.
typedef struct EncoderOptionTable {
  AVOption options[kMaxCoreOptions + kShimOptions + 1];
  char help[kMaxCoreOptions][kMaxHelpBytes];
} EncoderOptionTable;

/// The generic options that the encoder reads, each with the value that means "not set".
extern const FFCodecDefault ff_tesela_encoder_defaults[];

/// The core's option at `index`; NULL after the last that FFmpeg can show.
const TeselaOption* ff_tesela_encoder_option(TeselaCodec codec, size_t index);

/// NULL unless the option is one of the context's own.
const FFCodecDefault* ff_tesela_generic_default(const TeselaOption* option);

/// What FFmpeg holds for a private number or switch that nobody has set.
int ff_tesela_unset_value(const TeselaOption* option);

/// Leaves the table empty if memory ran out. The encoder then does not open.
void ff_tesela_describe_encoder_options(TeselaCodec codec, EncoderOptionTable* table);
