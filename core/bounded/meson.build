core_sources += files(
  'ans.cpp',
  'distribution.cpp',
  'fitted_spans.cpp',
  'fitted_spans_vector.cpp',
  'recall.cpp',
  'sample_loop.cpp',
  'sequence.cpp',
  'side_syntax.cpp',
  'slice_framing.cpp',
  'slice_state.cpp',
  'value_map.cpp',
  'workspace.cpp',
)
