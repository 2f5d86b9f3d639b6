unit_tests += {'api': files(
  'api_test.cpp',
  'option_test.cpp',
)}
