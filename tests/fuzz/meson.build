fuzz_targets = declare_dependency(
  link_with: static_library('fuzz_targets',
    'decoder_seeds.cpp',
    'decoder_targets.cpp',
    'round_trip_target.cpp',
    'stream_script.cpp',
    'text_targets.cpp',
    dependencies: [test_support, stream_generator]),
  dependencies: [test_support, stream_generator])

test('fuzz',
  executable('fuzz_test', 'replay_test.cpp',
    dependencies: [fuzz_targets, gtest],
    override_options: ['optimization=0']),
  timeout: 600)
executable('corrupt_streams', 'corrupt_streams.cpp',
  dependencies: [test_support, avformat, avcodec, avutil])
executable('write_seeds', 'write_seeds.cpp', dependencies: fuzz_targets)

foreach target : ['hevc', 'tesela', 'extradata', 'scaling_list', 'options', 'pass_log', 'round_trip']
  entry = static_library(target + '_entry', 'libfuzzer_entry.cpp',
    cpp_args: '-DTESELA_FUZZ_TARGET=run_' + target,
    dependencies: test_support,
    build_by_default: false)
  if get_option('fuzzers')
    executable('fuzz_' + target,
      link_whole: entry,
      link_args: ['-fsanitize=fuzzer', '-static-libsan'],
      dependencies: fuzz_targets,
      build_by_default: false)
  endif
endforeach
