unit_tests += {'api': files(
  'api_test.cpp',
  'option_test.cpp',
  'round_trip.cpp',
  'tesela_stream_test.cpp',
  'tool_switch_test.cpp',
)}
