unit_tests += {'encoder': files(
  'sao_search_test.cpp',
)}
