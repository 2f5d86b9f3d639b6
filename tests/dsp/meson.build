unit_tests += {'dsp': files(
  'analysis_test.cpp',
  'distortion_test.cpp',
  'inter_test.cpp',
  'intra_test.cpp',
  'loop_filter_test.cpp',
  'quantise_test.cpp',
  'rectangle_transform_test.cpp',
  'transform_test.cpp',
)}
