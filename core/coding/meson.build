core_sources += files(
  'block_map.cpp',
  'deblocking.cpp',
  'filter_map.cpp',
  'inter_prediction.cpp',
  'intra_prediction.cpp',
  'motion_candidates.cpp',
  'picture_hash.cpp',
  'references.cpp',
  'residual.cpp',
  'sao.cpp',
  'strip_prediction.cpp',
  'tile_layout.cpp',
)
