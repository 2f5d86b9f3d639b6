core_sources += files(
  'contexts.cpp',
  'field_coder.cpp',
  'pps.cpp',
  'profile.cpp',
  'reference_set.cpp',
  'scaling_list.cpp',
  'sei.cpp',
  'slice_header.cpp',
  'sps.cpp',
  'vui.cpp',
)
