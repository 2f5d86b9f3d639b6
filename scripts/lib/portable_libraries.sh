# shellcheck shell=bash
# The static libraries that a portable FFmpeg links. Needs setup.sh and debian.sh, and from the
# caller `triplet`, `sources`, `work`, `prefix`, `meson_machine` and the compilers in CC and CXX.
# shellcheck disable=SC2154

# Debian's source packages, each with the release that it is taken from. The first three are the
# versions that Tesela's own tests run with.
libraries=(highway-bookworm libmd-bookworm zlib-bookworm dav1d-trixie opus-trixie)

# Each recipe runs in an empty folder, and takes the folder of the source.

build_with_cmake() {
  cmake -G Ninja -S "$@" -B . -DCMAKE_BUILD_TYPE=Release -DCMAKE_SYSTEM_NAME="${target^}" \
    -DCMAKE_SYSTEM_PROCESSOR=x86_64 -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib &&
    ninja -j "$(nproc)" install
}

build_highway() {
  build_with_cmake "$1" -DHWY_ENABLE_{CONTRIB,EXAMPLES,TESTS}=OFF -DBUILD_TESTING=OFF
}

build_opus() { build_with_cmake "$1" -DOPUS_{STACK_PROTECTOR,FORTIFY_SOURCE}=OFF; }

build_libmd() {
  # Debian's patches make the generated files look stale.
  "$1/configure" --host="$triplet" --prefix="$prefix" --disable-shared &&
    make -j "$(nproc)" install {ACLOCAL,AUTOCONF,AUTOHEADER,AUTOMAKE}=true SUBDIRS='include src'
}

build_zlib() {
  CHOST=$triplet "$1/configure" --prefix="$prefix" --static && make -j "$(nproc)" install
}

build_dav1d() {
  meson setup "${meson_machine[@]}" --prefix="$prefix" --libdir=lib --default-library=static \
    -Denable_{tools,tests}=false . "$1" && ninja -j "$(nproc)" install
}

build_libraries() {
  local library package folder
  for library in "${libraries[@]}"; do
    package=${library%-*} folder=$work/$library
    fetch_source "$package" "${library##*-}" "$sources/$library"
    [[ ! -f $folder/installed ]] || continue
    say "building $package for ${target^}"
    rm -rf -- "$folder"
    mkdir -p -- "$folder"
    (cd -- "$folder" && quietly "build_$package" "$sources/$library") ||
      fail "the build of $package failed"
    touch -- "$folder/installed"
  done
}
