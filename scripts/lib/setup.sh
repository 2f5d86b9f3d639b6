# shellcheck shell=bash
# Shared by the scripts: installs Debian packages, builds, and loads the plugin.
# Nothing here reads standard input or writes standard output: both belong to the user's command.

root=$(cd -P -- "$(dirname -- "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath -m -- "${TESELA_BUILD_DIR:-$root/build}")

# shellcheck disable=SC2034 # The scripts that source this file use them.
{
  python=/usr/bin/python3 # Debian's modules are not visible to any other Python.
  plugin_packages=(ffmpeg g++ libavcodec-dev libavformat-dev libavutil-dev libhwy-dev libmd-dev
    meson ninja-build pkgconf zlib1g-dev)
  builtin_packages=(g++ libhwy-dev libmd-dev make meson nasm ninja-build pkgconf zlib1g-dev)
  bench_packages=(python3-matplotlib python3-numpy python3-scipy)
  chunks_packages=(python3-distributed)
  test_packages=("${plugin_packages[@]}" "${bench_packages[@]}" "${chunks_packages[@]}"
    libbenchmark-dev libde265-dev libde265-examples libgtest-dev mediainfo mkvtoolnix mpv python3-av
    python3-pytest python3-pytest-xdist vlc-bin vlc-plugin-base x265)
}

say() { printf 'tesela: %s\n' "$*" >&2; }

fail() {
  say "$@"
  exit 1
}

# Runs a command while no other script sets up this checkout. The lock is the folder itself.
exclusively() {
  {
    if ! flock --nonblock 9; then
      say "waiting for another script to finish its set-up"
      flock 9
    fi
    "$@" 9<&-
  } 9<"$root/scripts" </dev/null >&2
}

missing_packages() {
  local installed package
  installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null) ||
    true
  for package; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || echo "$package"
  done
}

install_missing() {
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing; as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "installing Debian packages: ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o DPkg::Lock::Timeout=600)
  "${apt[@]}" update || say "could not refresh the package lists; trying the old ones"
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" ||
    fail "could not install: ${missing[*]}"
}

install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian, so it is assumed that you have the equivalents of: $*"
  elif [[ -n $(missing_packages "$@") ]]; then
    exclusively install_missing "$@"
  fi
}

# From Debian 14 on it has a package of its own. Install ffmpeg first.
install_ffplay() { command -v ffplay >/dev/null || install_packages ffplay; }

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) && return 0
  printf '%s\n' "$output" >&2
  return 1
}

# What a build must start afresh for. Ninja would not notice: packages keep their files' old dates.
system_versions() {
  local package
  for package in libavcodec libavformat libavutil libhwy; do
    echo "$package $(pkg-config --modversion "$package" 2>/dev/null)"
  done
  echo "$(meson --version) $(c++ -dumpversion 2>/dev/null)"
}

# Makes the build folder if need be, and sets the given Meson options in it.
configure() {
  local origin=$build/checkout-path system=$build/system-versions search=$build/pkg-config-path
  local versions
  # A build for an FFmpeg that pkg-config had to be shown stays with that one.
  [[ -v PKG_CONFIG_PATH || ! -f $search ]] || {
    local -x PKG_CONFIG_PATH
    PKG_CONFIG_PATH=$(<"$search")
  }
  versions=$(system_versions)
  if [[ ! -f $build/build.ninja ]]; then
    say "configuring $build"
    local again=()
    [[ ! -f $build/meson-private/coredata.dat ]] || again=(--wipe)
    quietly meson setup "${again[@]}" -Dtests=false "$@" "$build" "$root" ||
      fail "configuring failed"
  elif [[ -f $origin && $(<"$origin") != "$root" ]]; then
    say "the checkout has moved; configuring $build again"
    quietly meson setup --wipe "$build" "$root" || fail "configuring failed"
  elif [[ -f $system && $(<"$system") != "$versions" ]]; then
    say "FFmpeg or the build tools have changed; configuring $build again"
    quietly meson setup --wipe "$build" "$root" || fail "configuring failed"
  fi
  [[ -f $system ]] || printf '%s\n' "$versions" >"$system"
  [[ -f $search ]] || printf '%s\n' "${PKG_CONFIG_PATH-}" >"$search"
  [[ -f $origin ]] || printf '%s\n' "$root" >"$origin"
  (($# == 0)) || quietly meson configure "$@" "$build" || fail "configuring failed"
}

compile() {
  [[ $(ninja -C "$build" -n "$1" 2>&1) != *'no work to do'* ]] || return 0
  say "building; the first time takes a few minutes"
  ninja -C "$build" "$1" || fail "the build failed"
}

build_plugin() {
  exclusively configure
  exclusively compile plugin
}

build_everything() {
  exclusively configure -Dtests=true -Ddefault_library=both
  exclusively compile all
}

# Runs the unit tests, then pytest with the given arguments, and prints one total.
run_tests() {
  local unit_log=$build/meson-logs/testlog.json
  local pytest_log=$build/meson-logs/pytest.xml
  rm -f -- "$unit_log" "$pytest_log"
  local status=0
  meson test -C "$build" --no-rebuild --print-errorlogs || status=1
  TESELA_BUILD_DIR=$build "$python" -m pytest --quiet --numprocesses "$(nproc)" \
    --junitxml="$pytest_log" "$@" || status=1
  "$python" "$root/scripts/lib/tally.py" "$unit_log" "$pytest_log" || status=1
  return "$status"
}

# Programs started from here on have the plugin.
load_plugin() {
  # shellcheck source=launcher/preload.sh
  source "$root/launcher/preload.sh"
  preload_plugin "$build/libavcodec_ext" || fail "set TESELA_BUILD_DIR to another folder"
}
