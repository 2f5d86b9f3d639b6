#include "plugin/loader.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "supported_versions.h"

static const PluginCodec kNoCodecs[] = {{NULL, 0}};

// Each is written once, under pthread_once.
static Libavcodec libavcodec;
static const PluginModule* module;

static const char* file_name_of(const char* path) {
  const char* slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

typedef struct LibrarySearch {
  const char* prefix;
  const char* path;
} LibrarySearch;

static int match_library(struct dl_phdr_info* library, av_unused size_t size, void* opaque) {
  LibrarySearch* search = opaque;
  search->path = library->dlpi_name;
  return strncmp(file_name_of(search->path), search->prefix, strlen(search->prefix)) == 0;
}

void* plugin_real_function(const char* library, const char* name) {
  void* function = dlsym(RTLD_NEXT, name);
  // RTLD_NEXT misses a library that came with a dlopen, as in a Python extension.
  LibrarySearch search = {library, NULL};
  if (function || !dl_iterate_phdr(match_library, &search)) return function;
  // The handle is kept, so that the function stays.
  void* handle = dlopen(search.path, RTLD_LAZY | RTLD_NOLOAD);
  return handle ? dlsym(handle, name) : NULL;
}

static void* find(const char* name) { return plugin_real_function("libavcodec", name); }

static void find_libavcodec(void) {
  libavcodec = (Libavcodec){.version = find("avcodec_version"),
                            .codec_iterate = find("av_codec_iterate"),
                            .find_encoder = find("avcodec_find_encoder"),
                            .find_decoder = find("avcodec_find_decoder"),
                            .find_encoder_by_name = find("avcodec_find_encoder_by_name"),
                            .find_decoder_by_name = find("avcodec_find_decoder_by_name"),
                            .get_class = find("avcodec_get_class"),
                            .descriptor_get = find("avcodec_descriptor_get"),
                            .descriptor_get_by_name = find("avcodec_descriptor_get_by_name"),
                            .descriptor_next = find("avcodec_descriptor_next"),
                            .get_name = find("avcodec_get_name"),
                            .get_type = find("avcodec_get_type"),
                            .parameters_to_context = find("avcodec_parameters_to_context"),
                            .open = find("avcodec_open2"),
                            .string = find("avcodec_string")};
}

const Libavcodec* plugin_libavcodec(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, find_libavcodec);
  return &libavcodec;
}

/// The module for each major version lies beside this library.
static void* open_module(unsigned major) {
  Dl_info self;
  if (!dladdr(kNoCodecs, &self)) return NULL;
  char path[PATH_MAX];
  const int folder_length = (int)(file_name_of(self.dli_fname) - self.dli_fname);
  snprintf(path, sizeof(path), "%.*stesela_avcodec%u.so", folder_length, self.dli_fname, major);
  return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

static void load_module(void) {
  if (!plugin_libavcodec()->version) return;
  const unsigned major = AV_VERSION_MAJOR(libavcodec.version());
  const unsigned minor = AV_VERSION_MINOR(libavcodec.version());
  if (!TESELA_SUPPORTS_AVCODEC(major, minor)) {
    fprintf(stderr,
            "tesela: this program has libavcodec %u.%u, but the plugin supports only %s; "
            "Tesela's codecs are not available\n",
            major, minor, TESELA_SUPPORTED_FFMPEG);
    return;
  }
  void* library = open_module(major);
  const PluginModule* (*start)(void) = library ? dlsym(library, "tesela_module") : NULL;
  if (start) {
    module = start();
  } else {
    fprintf(stderr, "tesela: cannot load the codecs: %s\n", dlerror());
  }
}

const PluginModule* plugin_module(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_module);
  return module;
}

const PluginCodec* plugin_codecs(void) { return plugin_module() ? module->codecs : kNoCodecs; }
