core_sources += files(
  'block_map.cpp',
  'inter_prediction.cpp',
  'intra_prediction.cpp',
  'motion_candidates.cpp',
  'references.cpp',
  'residual.cpp',
)
