core_includes = include_directories('.', 'include')
threads = dependency('threads')
highway = declare_dependency(
  dependencies: dependency('libhwy', include_type: 'system'),
  # SSE4, AVX2, the AVX-512 of Ice Lake and Zen 4, and NEON: see dsp/instruction_set.h.
  compile_args: ['-DHWY_WANT_AVX3_DL',
                 '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)'])
core_dependencies = [threads, highway, dependency('libmd'), dependency('zlib')]

core_sources = []
foreach layer : ['base', 'bitstream', 'vector_forms', 'dsp', 'syntax', 'coding', 'bounded', 'decoder', 'encoder', 'api']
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

# The C API, and nothing else of the core.
exports = meson.current_source_dir() / 'api/exports.map'
shared_core = shared_library('tesela',
  link_whole: core_library,
  dependencies: core_dependencies,
  link_args: '-Wl,--version-script=' + exports,
  link_depends: exports,
  soversion: 0)
libtesela = declare_dependency(link_with: shared_core, include_directories: 'include')
