avutil = dependency('libavutil', include_type: 'system')
avformat = dependency('libavformat', include_type: 'system')
avformat_headers = avformat.partial_dependency(compile_args: true, includes: true)
maths = meson.get_compiler('c').find_library('m', required: false)

release_number = meson.get_compiler('c').compute_int('TESELA_FFMPEG', low: 0, high: 9999,
  prefix: '#include "@0@/versions/supported.h"'.format(meson.current_source_dir()),
  dependencies: avcodec.partial_dependency(compile_args: true, includes: true))
plugin_modules = []
if release_number != 0
  # The codecs, for the FFmpeg that they are compiled against. The plugin loads this by name.
  plugin_modules += shared_module(
    'tesela_ffmpeg@0@.@1@'.format(release_number / 100, release_number % 100),
    'block_export.c',
    'caller_hooks.c',
    'common.c',
    'decoder.c',
    'encoder.c',
    'encoder_options.c',
    'encoder_settings.c',
    'film_grain.c',
    'frame_export.c',
    'hdr10_plus.c',
    'hdr_vivid.c',
    'packet_history.c',
    'pending_frames.c',
    'pixel_formats.c',
    'plugin/mailbox.c',
    'plugin/module.c',
    'plugin/struct_check.c',
    'plugin/tags.c',
    'presentation.c',
    'replace.c',
    'side_data.c',
    'side_data_export.c',
    name_prefix: '',
    link_args: '-Wl,--no-undefined',
    dependencies: [libtesela, avcodec, avformat_headers, avutil, maths, threads],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: plugin_install_dir,
    install_rpath: '$ORIGIN/..')
else
  # The plugin is built all the same, to tell each program what to do about it.
  advice = 'Tesela does not support this FFmpeg (libavcodec @0@); see docs/ffmpeg.md'
  if avcodec.version().version_compare('< 59')
    error(advice.format(avcodec.version()))
  endif
  warning(advice.format(avcodec.version()))
endif

# What users preload or link. It takes FFmpeg's headers, but none of its libraries.
plugin = shared_library('tesela_plugin',
  'plugin/format_wrappers.c',
  'plugin/loader.c',
  'plugin/log_filter.c',
  'plugin/wrappers.c',
  c_args: '-D_GNU_SOURCE',
  dependencies: [avcodec.partial_dependency(compile_args: true, includes: true),
                 avformat_headers, dependency('dl'), threads],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_install_dir)

# The plugin must come before FFmpeg's libraries, and stay even if the program itself calls nothing
# in it. Its flags are one word, so that no build tool reorders or splits them.
pkgconfig.generate(name: 'tesela-plugin',
  description: 'FFmpeg\'s libraries with Tesela\'s codecs added',
  requires: ['libavformat', 'libavcodec', 'libavutil'],
  variables: {'plugindir': '${libdir}/tesela'},
  libraries: ','.join('-Wl', '-rpath', '${plugindir}', '--push-state', '--no-as-needed',
                      '${plugindir}/libtesela_plugin.so', '--pop-state'))

alias_target('plugin', plugin, plugin_modules)
