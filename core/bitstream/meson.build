core_sources += files(
  'nal.cpp',
)
