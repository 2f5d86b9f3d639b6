unit_tests += {'decoder': files(
  'decoder_test.cpp',
  'limits_test.cpp',
  'received_sets_test.cpp',
  'picture_buffer_test.cpp',
)}
