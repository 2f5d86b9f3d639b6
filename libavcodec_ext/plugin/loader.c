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
static const PluginCodec* codecs = kNoCodecs;

static const char* file_name_of(const char* path) {
  const char* slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static int match_libavcodec(struct dl_phdr_info* library, av_unused size_t size, void* path) {
  static const char kPrefix[] = "libavcodec";
  if (strncmp(file_name_of(library->dlpi_name), kPrefix, strlen(kPrefix)) != 0) return 0;
  *(const char**)path = library->dlpi_name;
  return 1;
}

static void find_libavcodec(void) {
  // RTLD_NEXT alone misses a libavcodec that came with a dlopen, as in a Python extension.
  void* library = RTLD_NEXT;
  const char* path = NULL;
  if (!dlsym(RTLD_NEXT, "avcodec_version") && dl_iterate_phdr(match_libavcodec, (void*)&path)) {
    library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    if (!library) return;
  }
  libavcodec = (Libavcodec){.version = dlsym(library, "avcodec_version"),
                            .codec_iterate = dlsym(library, "av_codec_iterate"),
                            .find_encoder = dlsym(library, "avcodec_find_encoder"),
                            .find_decoder = dlsym(library, "avcodec_find_decoder"),
                            .find_encoder_by_name = dlsym(library, "avcodec_find_encoder_by_name"),
                            .find_decoder_by_name = dlsym(library, "avcodec_find_decoder_by_name"),
                            .get_class = dlsym(library, "avcodec_get_class")};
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

static void load_codecs(void) {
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
  void* module = open_module(major);
  const PluginCodec* (*list)(void) = module ? dlsym(module, "tesela_module_codecs") : NULL;
  if (list) {
    codecs = list();
  } else {
    fprintf(stderr, "tesela: cannot load the codecs: %s\n", dlerror());
  }
}

const PluginCodec* plugin_codecs(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_codecs);
  return codecs;
}
