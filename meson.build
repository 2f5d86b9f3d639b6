project('tesela', 'c', 'cpp',
  version: '0.2.0',
  license: 'BSD-2-Clause',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'c_std=c11', 'warning_level=2', 'buildtype=release',
                    'b_ndebug=if-release', 'default_library=both'])

add_project_arguments('-Wshadow', language: ['c', 'cpp'])
# Fused multiply-adds round differently, and output must not depend on the processor.
add_project_arguments('-ffp-contract=off', language: 'cpp')

is_windows = host_machine.system() == 'windows'
if is_windows and meson.get_compiler('cpp').get_id() == 'gcc'
  # There GCC aligns the stack to 16 bytes only, and yet spills AVX registers with aligned moves.
  add_project_arguments('-Wa,-muse-unaligned-vector-move', language: 'cpp')
endif

if get_option('trace') != 'none'
  add_project_arguments('-DTESELA_TRACE_' + get_option('trace').to_upper(), language: 'cpp')
endif

pkgconfig = import('pkgconfig')
avcodec = dependency('libavcodec', include_type: 'system', required: get_option('plugin'))
has_plugin = avcodec.found()
plugin_install_dir = get_option('libdir') / 'tesela'
doc_install_dir = get_option('datadir') / 'doc/tesela'

if get_option('fuzzers')
  # Tracing comparisons costs much, and says little about a stream of bits.
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=trace-cmp',
    language: 'cpp')
endif

subdir('core')
if has_plugin
  subdir('libavcodec_ext')
  subdir('launcher')
  subdir('chunks')
endif
subdir('examples')
if get_option('tests')
  subdir('tests')
endif
subdir('benchmarks')

install_data('LICENSE', 'README.md', install_dir: doc_install_dir)
install_subdir('docs', install_dir: doc_install_dir)
