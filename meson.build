project('tesela', 'c', 'cpp',
  version: '0.1.0',
  license: 'BSD-2-Clause',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'warning_level=2', 'buildtype=release',
                    'b_ndebug=if-release'])

add_project_arguments('-Wshadow', language: ['c', 'cpp'])
# Fused multiply-adds round differently, and output must not depend on the processor.
add_project_arguments('-ffp-contract=off', language: 'cpp')

if get_option('trace') != 'none'
  add_project_arguments('-DTESELA_TRACE_' + get_option('trace').to_upper(), language: 'cpp')
endif

subdir('core')
subdir('libavcodec_ext')
if get_option('tests')
  subdir('tests')
endif
subdir('benchmarks')
