stream_generator = declare_dependency(
  link_with: static_library('stream_generator',
    'ctu_writer.cpp',
    'level_writer.cpp',
    'oracle.cpp',
    'parameter_sets.cpp',
    'picture_writer.cpp',
    'sequence_plan.cpp',
    'slice_headers.cpp',
    'stream.cpp',
    'transform_writer.cpp',
    dependencies: test_support,
    override_options: ['optimization=0']))

test('generator',
  executable('generator_test', 'decoders.cpp', 'generated_stream_test.cpp',
    dependencies: [stream_generator, test_support, gtest,
                   dependency('libavcodec', include_type: 'system'),
                   dependency('libavutil', include_type: 'system'),
                   dependency('libde265', include_type: 'system')],
    override_options: ['optimization=0']),
  timeout: 600)
