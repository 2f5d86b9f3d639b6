core_sources += files(
  'component_rows.cpp',
  'converter.cpp',
  'packing.cpp',
  'pixel_layout.cpp',
  'supplement.cpp',
)
