core_sources += files(
  'number_text.cpp',
  'picture.cpp',
  'scheduler.cpp',
)
if is_windows
  core_sources += files('file_windows.cpp', 'mutex_windows.cpp')
else
  core_sources += files('file_posix.cpp')
endif
