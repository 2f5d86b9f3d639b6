install_data('round_trip.c', 'transcode.c', install_dir: doc_install_dir / 'examples')

# For the linters. The tests build their own copies, against the installed files.
if get_option('tests')
  executable('round_trip', 'round_trip.c', dependencies: libtesela)
  if has_plugin
    executable('transcode', 'transcode.c',
      link_with: plugin,
      dependencies: [avformat, avcodec, avutil])
  endif
endif
