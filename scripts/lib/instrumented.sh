# shellcheck shell=bash
# Builds with clang's instrumentation, each kind in a folder of its own. Source it after setup.sh.

# Takes the kind: address (with undefined behaviour, and ready for libFuzzer), thread or coverage.
# shellcheck disable=SC2154 # setup.sh sets them.
configure_instrumented() {
  install_packages "${test_packages[@]}" clang-19 libclang-rt-19-dev llvm-19
  build=$root/build-$1
  runtime_folder=$(clang-19 -print-resource-dir)/lib/linux
  [[ ! -f $build/build.ninja ]] || return 0

  local compile='-gline-tables-only -fno-sanitize-recover=all -fno-omit-frame-pointer'
  # The stock ffmpeg must be able to preload the sanitiser.
  local link="-shared-libsan -Wl,-rpath,$runtime_folder" options=()
  case $1 in
    address) options=("-Db_sanitize=address,undefined" -Dfuzzers=true) ;;
    thread) options=(-Db_sanitize=thread) ;;
    coverage) compile='-fprofile-instr-generate -fcoverage-mapping' link=-fprofile-instr-generate ;;
  esac
  local cache
  cache=$(command -v ccache) || true
  say "configuring $build"
  CC="$cache clang-19" CXX="$cache clang++-19" quietly meson setup "$build" "$root" \
    -Dbuildtype=custom -Doptimization=1 -Ddebug=false -Db_ndebug=false -Db_lundef=false \
    -Ddefault_library=shared -Dtests=true -D{c,cpp}_args="$compile" -D{c,cpp}_link_args="$link" \
    "${options[@]}" || fail "configuring failed"
}
