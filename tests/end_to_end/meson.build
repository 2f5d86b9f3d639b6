# Programs that the Python tests run.
executable('frame_properties', 'frame_properties.c',
  link_with: plugin,
  dependencies: [avcodec, avutil, dependency('libavformat', include_type: 'system')])
executable('reconstruct', 'reconstruct.c', dependencies: libtesela)
