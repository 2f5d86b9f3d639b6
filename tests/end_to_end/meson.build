# Programs that the Python tests run. For an FFmpeg with Tesela built in, scripts/test-routes
# compiles those that use libavcodec by itself.
end_to_end_programs = [executable('reconstruct', 'reconstruct.c', dependencies: libtesela),
                       executable('add_grain', 'add_grain.c', dependencies: libtesela)]
foreach name : ['choose_codec', 'decode_packets', 'decode_with_hooks', 'encode_frames',
                'encode_with_extras', 'frame_properties', 'open_context']
  end_to_end_programs += executable(name, name + '.c',
    link_with: plugin,
    dependencies: [avcodec, avformat, avutil, threads])
endforeach

alias_target('end_to_end', plugin, plugin_modules, end_to_end_programs, check_stream)
