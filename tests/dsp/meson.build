unit_tests += {'dsp': files(
  'inter_test.cpp',
  'intra_test.cpp',
)}
