core_sources += files(
  'contexts.cpp',
)
