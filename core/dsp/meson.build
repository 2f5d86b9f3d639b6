core_sources += files(
  'distortion.cpp',
  'instruction_set.cpp',
  'inter.cpp',
  'inter_vector_16.cpp',
  'inter_vector_8.cpp',
  'intra.cpp',
  'intra_vector.cpp',
  'quantise.cpp',
  'transform.cpp',
)
