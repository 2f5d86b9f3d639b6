// Passes what the user set on an encoder's context to the core.
#pragma once

#include <stdbool.h>
#include <tesela/tesela.h>

#include "ffmpeg.h"

/// The context's rates as they were last read, in the order of the keys that they set.
typedef struct EncoderRates {
  int64_t values[4];
} EncoderRates;

/// Passes on all that the user set, and warns of what has no effect.
int ff_tesela_apply_encoder_settings(AVCodecContext* context, TeselaEncoder* encoder,
                                     EncoderRates* rates);

/// Passes on those of the context's rates that differ from `rates`.
int ff_tesela_update_rates(AVCodecContext* context, TeselaEncoder* encoder, EncoderRates* rates);

/// Whether the options ask for range-bounded coding, which keeps every pixel format.
bool ff_tesela_is_bounded(const AVCodecContext* context, TeselaEncoder* encoder);

/// The value of one of the core's options until the next such call; NULL if it is not set.
const char* ff_tesela_encoder_text(TeselaEncoder* encoder, const char* name);

/// The value of one of the core's numbers or switches; 0 if it is not set.
double ff_tesela_encoder_number(TeselaEncoder* encoder, const char* name);
