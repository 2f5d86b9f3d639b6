unit_tests += {'syntax': files(
  'contexts_test.cpp',
  'headers_test.cpp',
  'matrix_coding_test.cpp',
  'packet_test.cpp',
  'profile_test.cpp',
  'random_headers.cpp',
  'scaling_list_file_test.cpp',
  'scaling_list_test.cpp',
  'sei_test.cpp',
)}
