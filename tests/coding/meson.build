unit_tests += {'coding': files(
  'loop_filter_test.cpp',
  'picture_hash_test.cpp',
  'neighbours_test.cpp',
  'prediction_test.cpp',
  'rectangle_test.cpp',
  'residual_test.cpp',
  'strip_test.cpp',
)}
