unit_tests += {'bounded': files(
  'vector_forms_test.cpp',
)}
