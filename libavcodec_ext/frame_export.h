// The core's pictures and their description, as FFmpeg's frames and context.
#pragma once

#include <libavcodec/avcodec.h>
#include <tesela/pixel_layout.h>

/// Sets what FFmpeg's own decoder sets on its context for a sequence. `layout` may be NULL.
int ff_tesela_export_video(const TeselaVideo* video, const TeselaPixelLayout* layout,
                           AVCodecContext* context);

/// Gives the frame the format, size and colour that the context has.
void ff_tesela_describe_frame(const AVCodecContext* context, AVFrame* frame);

/// Gives the frame the samples and basic properties of a picture that the context describes. If the
/// frame has buffers, the samples are copied there. Otherwise it shares them where it can, and
/// takes its own references to `owner`, which keeps the picture alive.
int ff_tesela_export_frame(AVCodecContext* context, const TeselaPicture* picture,
                           const AVBufferRef* owner, AVFrame* frame);

/// Makes the frame a copy of a picture that an encoder has reconstructed.
int ff_tesela_export_reconstruction(const TeselaPicture* picture, enum AVPixelFormat format,
                                    AVFrame* frame);
