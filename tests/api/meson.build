unit_tests += {'api': files(
  'api_test.cpp',
  'key_list_test.cpp',
  'option_test.cpp',
  'pixel_layout_test.cpp',
  'recovery_test.cpp',
  'side_data_test.cpp',
  'tesela_stream_test.cpp',
  'tool_switch_test.cpp',
)}
