# shellcheck shell=bash
# FFmpeg's source and whole systems from any release of Debian. The machine's own apt sources stay
# as they are. Needs setup.sh.

debian_keyring=/usr/share/keyrings/debian-archive-keyring.gpg

mirror_in_use() {
  # shellcheck disable=SC2016 # The field is apt's.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

debian_mirror() {
  local mirror=${TESELA_DEBIAN_MIRROR:-$(mirror_in_use)}
  [[ -n $mirror ]] ||
    fail "apt knows no Debian mirror: run apt-get update, or set TESELA_DEBIAN_MIRROR"
  echo "$mirror"
}

# Unpacks the source PACKAGE of Debian's RELEASE as FOLDER, unless that exists.
fetch_source() {
  local package=$1 release=$2 folder=$3 state=$3.download mirror
  [[ ! -d $folder ]] || return 0
  install_packages debian-archive-keyring dpkg-dev xz-utils
  mirror=$(debian_mirror)
  say "fetching the source of $package in Debian $release"
  rm -rf -- "$state"
  mkdir -p -- "$state"/{lists/partial,cache,none}
  echo "deb-src [signed-by=$debian_keyring] $mirror $release main" >"$state/sources.list"
  # The index of unstable expires within days, and mirrors lag. Its signature is still checked.
  local apt=(apt-get -qq -o Acquire::Check-Valid-Until=false
    -o "Dir::Etc::SourceList=$state/sources.list"
    -o "Dir::Etc::SourceParts=$state/none" -o "Dir::State::Lists=$state/lists"
    -o "Dir::Cache=$state/cache")
  (cd -- "$state" && quietly "${apt[@]}" --error-on=any update &&
    quietly "${apt[@]}" source --download-only --only-source "$package" &&
    quietly dpkg-source --extract ./*.dsc tree) || fail "could not fetch the source of $package"
  mv -- "$state/tree" "$folder"
  rm -rf -- "$state"
}

fetch_ffmpeg() { fetch_source ffmpeg "$@"; }

# Installs a minimal system of Debian's RELEASE as FOLDER, unless that exists. Needs root.
bootstrap_debian() {
  local release=$1 folder=$2 mirror
  [[ ! -d $folder ]] || return 0
  install_packages debian-archive-keyring debootstrap
  mirror=$(debian_mirror)
  say "installing Debian $release in $folder"
  rm -rf --one-file-system -- "$folder.partial"
  mkdir -p -- "$folder.partial"
  # In a mount namespace of its own, so that even an interrupted run leaves nothing mounted.
  quietly unshare --mount debootstrap --variant=minbase --keyring="$debian_keyring" "$release" \
    "$folder.partial" "$mirror" || fail "debootstrap failed"
  mv -- "$folder.partial" "$folder"
}

# Usage: in_debian SYSTEM SHARED_FOLDER... -- COMMAND...
# Runs a command in a system from bootstrap_debian, where each shared folder has its usual path.
in_debian() {
  # shellcheck disable=SC2016 # The inner shell expands these.
  unshare --mount bash -ec '
    system=$1
    shift
    for folder; do
      shift
      [[ $folder != -- ]] || break
      mkdir -p -- "$system$folder"
      mount --rbind -- "$folder" "$system$folder"
    done
    exec chroot "$system" "$@"' bash "$1" /dev /proc "${@:2}"
}
