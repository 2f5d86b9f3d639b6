# Programs that the Python tests run.
executable('frame_properties', 'frame_properties.c',
  link_with: plugin,
  dependencies: [avcodec, avformat, avutil])
executable('reconstruct', 'reconstruct.c', dependencies: libtesela)
executable('encode_frames', 'encode_frames.c',
  link_with: plugin,
  dependencies: [avcodec, avutil, threads])
