// libavcodec keeps a decoder's next packet, and an encoder's reconstructed frame, where only its
// own codecs can reach them. So the plugin's codecs each have a mailbox for these instead.
#pragma once

#include "ffmpeg.h"
#include "plugin/module.h"

typedef struct MailboxCodec {
  FFCodec codec;
  const FFCodec* shim;
} MailboxCodec;

/// The same codec, with a mailbox behind the private data of each context.
MailboxCodec plugin_add_mailbox(const FFCodec* shim);

// PluginModule describes these.
int plugin_send_packet(SendPacket* real, AVCodecContext* context, const AVPacket* packet);
bool plugin_is_own_encoder(AVCodecContext* context);
int plugin_receive_frame(ReceiveFrame* real, AVCodecContext* context, AVFrame* frame);
