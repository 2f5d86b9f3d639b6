# scripts/test-arm builds it for both processors.
executable('raw_codec', 'raw_codec.cpp', dependencies: libtesela, build_by_default: false)
