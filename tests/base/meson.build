unit_tests += {'base': files(
  'picture_test.cpp',
  'portable_math_test.cpp',
  'scheduler_test.cpp',
)}
