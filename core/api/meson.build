core_sources += files(
  'conversion.cpp',
  'decoder_api.cpp',
  'encoder_api.cpp',
  'handle.cpp',
  'key_list.cpp',
  'labels.cpp',
  'library.cpp',
  'option.cpp',
  'option_rules.cpp',
  'option_set.cpp',
  'option_table.cpp',
  'pass_file.cpp',
  'pixel_layouts.cpp',
  'side_data.cpp',
  'x265_keys.cpp',
)
configure_file(output: 'version.h',
  configuration: {'TESELA_VERSION': '"@0@"'.format(meson.project_version())})
