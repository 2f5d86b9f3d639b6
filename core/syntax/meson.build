core_sources += files(
  'contexts.cpp',
  'field_coder.cpp',
  'pps.cpp',
  'profile.cpp',
  'reference_set.cpp',
  'scaling_list.cpp',
  'scaling_list_file.cpp',
  'sei.cpp',
  'slice_header.cpp',
  'sps.cpp',
  'text_lines.cpp',
  'vui.cpp',
)
