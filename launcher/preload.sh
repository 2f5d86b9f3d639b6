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
}
