unit_tests += {'dsp': files(
  'analysis_test.cpp',
  'distortion_test.cpp',
  'inter_test.cpp',
  'interleave_test.cpp',
  'intra_test.cpp',
  'loop_filter_test.cpp',
  'quantise_test.cpp',
  'rectangle_transform_test.cpp',
  'transform_test.cpp',
)}

if host_machine.cpu_family() == 'x86_64'
  test('no_avx_vnni', find_program('no-avx-vnni'),
    args: [find_program('objdump').full_path(), core_library],
    timeout: 300)
endif
