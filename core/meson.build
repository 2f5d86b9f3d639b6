core_includes = include_directories('.', 'include')
threads = dependency('threads')
highway = declare_dependency(
  dependencies: dependency('libhwy', include_type: 'system'),
  # SSE4, AVX2, the AVX-512 of Ice Lake and Zen 4, and NEON: see dsp/instruction_set.h.
  compile_args: ['-DHWY_WANT_AVX3_DL',
                 '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)'])
core_dependencies = [threads, highway, dependency('libmd'), dependency('zlib')]

core_sources = []
foreach layer : ['base', 'bitstream', 'vector_forms', 'dsp', 'syntax', 'coding', 'pixels', 'bounded',
                 'decoder', 'encoder', 'api']
  subdir(layer)
endforeach

core_library = static_library('tesela_core', core_sources,
  include_directories: core_includes,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
core = declare_dependency(
  link_with: core_library,
  include_directories: core_includes,
  dependencies: core_dependencies)

# Both forms of libtesela export the C API, and nothing else of the core.
cpp = meson.get_compiler('cpp')
libtesela_forms = []
if get_option('default_library') != 'static'
  exports = meson.current_source_dir() / 'api/exports.map'
  libtesela_forms += shared_library('tesela',
    link_whole: core_library,
    dependencies: core_dependencies,
    link_args: '-Wl,--version-script=' + exports,
    link_depends: exports,
    version: meson.project_version(),
    soversion: 0,
    install: true)
endif
if get_option('default_library') != 'shared'
  if is_windows
    # COFF cannot make inline functions local, so there the archive keeps the core's C++ names.
    contents = {'objects': core_library.extract_all_objects(recursive: false)}
  else
    contents = {'sources': custom_target(input: core_library, output: 'tesela.o',
      command: [find_program('api/seal-archive'), '@INPUT@', '@OUTPUT@', cpp.cmd_array()])}
  endif
  libtesela_forms += static_library('tesela',
    kwargs: contents,
    dependencies: core_dependencies,
    link_language: 'cpp',
    pic: true,
    install: true)
endif
libtesela = declare_dependency(link_with: libtesela_forms[0], include_directories: 'include')

install_headers('include/tesela/metadata.h', 'include/tesela/pixel_layout.h',
  'include/tesela/tesela.h', subdir: 'tesela')

# Outside /usr, the run path saves users from ldconfig and LD_LIBRARY_PATH.
needs_run_path = get_option('prefix') != '/usr' and get_option('default_library') != 'static'
cpp_runtime = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <version>') == '' ? 'stdc++' : 'c++'
pkgconfig.generate(name: 'tesela',
  description: 'Encoder and decoder for HEVC and the Tesela format',
  libraries: ['-L${libdir}'] + (needs_run_path ? ['-Wl,-rpath,${libdir}'] : []) + ['-ltesela'],
  # As Requires.private, their development files would be needed for a dynamic link too.
  libraries_private: ['-lhwy', '-lmd', '-lz', '-l' + cpp_runtime, '-lm', '-pthread'])
