unit_tests += {'api': files(
  'option_test.cpp',
)}
