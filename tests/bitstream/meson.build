unit_tests += {'bitstream': files(
  'bits_test.cpp',
  'cabac_encoder_test.cpp',
  'nal_test.cpp',
  'cabac_decoder_test.cpp',
)}
