benchmark_sources = files(
  'interleave_benchmark.cpp',
  'loop_filter_benchmark.cpp',
  'prediction_benchmark.cpp',
  'residual_benchmark.cpp',
)

# Build with `ninja -C build benchmarks/kernel_benchmarks`.
google_benchmark = dependency('benchmark', required: false, include_type: 'system')
if google_benchmark.found()
  executable('kernel_benchmarks', 'main.cpp', benchmark_sources,
    dependencies: [core, google_benchmark],
    build_by_default: false)
endif
