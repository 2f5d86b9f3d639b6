core_sources += files(
  'search/sao_search.cpp',
)
