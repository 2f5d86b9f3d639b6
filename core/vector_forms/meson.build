core_sources += files(
  'codebook.cpp',
  'shell.cpp',
  'vector_block.cpp',
)
