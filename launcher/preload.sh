# shellcheck shell=bash
# Shared by the installed launcher and the scripts of a checkout.

# Programs started from here on have the plugin that lies in the given folder.
preload_plugin() {
  local folder=$1 library=libtesela_plugin.so
  if [[ $folder == *[:\;]* ]]; then
    printf "tesela: a library cannot be preloaded from a path with ':' or ';': %s\n" "$folder" >&2
    return 1
  elif [[ $folder == *' '* ]]; then
    # LD_PRELOAD is split at spaces, and LD_LIBRARY_PATH is not.
    [[ :${LD_LIBRARY_PATH-}: == *:"$folder":* ]] ||
      export LD_LIBRARY_PATH=$folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  else
    library=$folder/$library
  fi
  [[ :${LD_PRELOAD-}: == *:"$library":* ]] || export LD_PRELOAD=${LD_PRELOAD:+$LD_PRELOAD:}$library
  # GStreamer caches its list of libavcodec's codecs, and would not notice that ours come and go.
  local cache=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}}
  [[ -n ${GST_REGISTRY-} || -z $cache ]] ||
    export GST_REGISTRY=$cache/tesela/gstreamer-registry.$HOSTTYPE.bin
}

# Sets TESELA_REPLACE from the options --replace at the start of the arguments, and
# replace_arguments to the number of arguments that they take up.
read_replace_options() {
  local count=$# names all=
  while [[ ${1-} == --replace || ${1-} == --replace=* ]]; do
    if [[ $1 == *=* ]]; then
      names=${1#*=}
    else
      names=${2-}
      shift
    fi
    if [[ ! $names =~ ^(libx265|hevc)(,(libx265|hevc))*$ ]]; then
      printf "tesela: cannot replace '%s': %s\n" "$names" \
        '--replace takes libx265 (the encoder) and hevc (the decoder), joined by a comma' >&2
      return 1
    fi
    shift
    all+=${all:+,}$names
    export TESELA_REPLACE=$all
  done
  # shellcheck disable=SC2034 # The callers use it.
  replace_arguments=$((count - $#))
}
