unit_tests += {'base': files(
  'picture_test.cpp',
  'scheduler_test.cpp',
)}
