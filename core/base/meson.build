core_sources += files(
  'picture.cpp',
  'scheduler.cpp',
)
