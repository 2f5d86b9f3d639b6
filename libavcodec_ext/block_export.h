// Vectors, blocks and quantisers as the side data that FFmpeg's `codecview` filter draws.
#pragma once

#include <libavutil/frame.h>
#include <tesela/tesela.h>

int ff_tesela_export_vectors(const TeselaSideData* vectors, AVFrame* frame);

/// One entry for each coding block.
int ff_tesela_export_blocks(const TeselaPicture* picture, const TeselaSideData* blocks,
                            AVFrame* frame);

/// One entry for each 16x16 cell, as from MPEG-2: the only form whose quantisers `codecview` draws.
int ff_tesela_export_qp_grid(const TeselaPicture* picture, const TeselaSideData* blocks,
                             AVFrame* frame);
