unit_tests += {'base': files(
  'number_text_test.cpp',
  'picture_test.cpp',
  'portable_math_test.cpp',
  'scheduler_test.cpp',
)}
