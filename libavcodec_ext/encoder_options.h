// FFmpeg's options of an encoder, made from the core's table and passed back to it.
#pragma once

#include <libavutil/opt.h>
#include <tesela/tesela.h>

#include "ffmpeg.h"

/// The options of a newer library beyond the first kMaxCoreOptions work only as keys.
enum { kMaxCoreOptions = 128, kMaxHelpBytes = 384, kShimOptions = 3 };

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
  char* profile;  ///< Only in `tesela`, which refuses it, as it does the next.
  char* level;
} EncoderOptionValues;

/// The context's rates as the core last heard of them, in the order of the keys that they set.
typedef struct EncoderRates {
  int64_t values[4];
} EncoderRates;

/// The storage behind an encoder's AVClass.
typedef struct EncoderOptionTable {
  AVOption options[kMaxCoreOptions + kShimOptions + 1];
  char help[kMaxCoreOptions][kMaxHelpBytes];
} EncoderOptionTable;

/// The generic options that the encoder reads, each with the value that means "not set".
extern const FFCodecDefault ff_tesela_encoder_defaults[];

/// Leaves the table empty if memory ran out. The encoder then does not open.
void ff_tesela_describe_encoder_options(TeselaCodec codec, EncoderOptionTable* table);

/// Passes on all that the user set, and refuses what the core cannot do.
int ff_tesela_apply_encoder_options(AVCodecContext* context, TeselaEncoder* encoder,
                                    EncoderRates* rates);

/// Passes on those of the context's rates that differ from `rates`.
int ff_tesela_update_rates(AVCodecContext* context, TeselaEncoder* encoder, EncoderRates* rates);
