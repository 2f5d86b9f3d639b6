core_sources += files(
  'distortion.cpp',
  'instruction_set.cpp',
  'quantise.cpp',
  'transform.cpp',
)
