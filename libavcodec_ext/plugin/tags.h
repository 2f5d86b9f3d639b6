// Gets the Tesela format into and out of containers whose tables lack its FourCC.
// PluginModule describes these.
#pragma once

#include "plugin/module.h"

void plugin_identify_stream(AVCodecParameters* stream);
bool plugin_is_container(const AVOutputFormat* format);
int plugin_prepare_muxer(AVFormatContext* muxer);
