test_support = declare_dependency(
  link_with: static_library('test_support', 'clip.cpp', 'coding.cpp', 'packed_clip.cpp',
    'side_data.cpp',
    include_directories: test_includes,
    dependencies: core),
  include_directories: test_includes,
  dependencies: core)
