core_sources += files(
  'block_map.cpp',
)
