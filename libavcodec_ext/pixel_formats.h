// FFmpeg's pixel formats, as the core's pixel layouts.
#pragma once

#include <libavutil/pixdesc.h>
#include <stdbool.h>
#include <tesela/pixel_layout.h>

/// Every software format of the FFmpeg in use, with those that HEVC holds first.
/// ff_tesela_list_pixel_formats fills it in.
extern enum AVPixelFormat ff_tesela_pixel_formats[];
void ff_tesela_list_pixel_formats(void);

/// Returns false for a format that has no layout, as those of hardware.
bool ff_tesela_layout_of(enum AVPixelFormat format, TeselaPixelLayout* layout);
/// Among formats with this layout, that of its name; AV_PIX_FMT_NONE if there is none.
enum AVPixelFormat ff_tesela_format_of(const TeselaPixelLayout* layout);

/// Whether the two differ at most in name, as a `yuvj` format and its plain twin do.
bool ff_tesela_hold_samples_alike(enum AVPixelFormat first, enum AVPixelFormat second);

/// The format of the shallowest planes that hold samples of `depth` bits; AV_PIX_FMT_NONE if there
/// is none.
enum AVPixelFormat ff_tesela_planar_format(TeselaChroma chroma, int depth, bool is_rgb,
                                           bool has_alpha);
/// Whether a decoder gives this format for a stream that has no layout.
bool ff_tesela_is_planar_format(enum AVPixelFormat format);

/// What lossy coding, and any HEVC, makes of a format: FFmpeg's own choice among those they hold.
enum AVPixelFormat ff_tesela_converted_format(enum AVPixelFormat format, TeselaCodec codec);

TeselaChroma ff_tesela_chroma_of(const AVPixFmtDescriptor* format);
