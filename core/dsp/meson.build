core_sources += files(
  'distortion.cpp',
  'instruction_set.cpp',
  'inter.cpp',
  'intra.cpp',
  'quantise.cpp',
  'transform.cpp',
)
