// HDR10+ between FFmpeg's struct and the bits of SMPTE ST 2094-40, from application_version on.
#pragma once

#include <libavutil/hdr_dynamic_metadata.h>
#include <stddef.h>
#include <stdint.h>

enum { kHdr10PlusMaxBytes = 1024 };

/// `metadata` must be zeroed. Gives 0 or an error code.
int ff_tesela_hdr10_plus_read(const uint8_t* bytes, size_t size, AVDynamicHDRPlus* metadata);
/// Gives the number of bytes, or an error code.
int ff_tesela_hdr10_plus_write(const AVDynamicHDRPlus* metadata, uint8_t bytes[kHdr10PlusMaxBytes]);
