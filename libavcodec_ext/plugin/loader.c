#include "plugin/loader.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "versions/supported.h"

#define RELEASE_NAME(first, second, major, minor) ", " #first "." #second
#define RELEASE_ENTRY(first, second, major, minor) {#first "." #second, major, minor},

static const char kHowToBuildIn[] =
    "Tesela's codecs are not available. To build them into FFmpeg's source of a supported version, "
    "run scripts/build-ffmpeg FOLDER in Tesela's source; see docs/ffmpeg.md";

// Each is written once, under pthread_once.
static Libavcodec libavcodec;
static const PluginModule* module;

static const char* file_name_of(const char* path) {
  const char* slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

typedef struct LibrarySearch {
  int to_skip;
  char path[PATH_MAX];
} LibrarySearch;

static int pick_library(struct dl_phdr_info* library, av_unused size_t size, void* opaque) {
  LibrarySearch* search = opaque;
  if (search->to_skip-- > 0) return 0;
  snprintf(search->path, sizeof(search->path), "%s", library->dlpi_name);
  return 1;
}

static bool is_in_plugin(const void* address) {
  Dl_info own;
  Dl_info other;
  return dladdr(&module, &own) && dladdr(address, &other) && own.dli_fbase == other.dli_fbase;
}

static void* function_in(const char* path, const char* name) {
  void* handle = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
  if (!handle) return NULL;
  void* function = dlsym(handle, name);
  // The handle is kept, so that the function stays.
  if (function && !is_in_plugin(function)) return function;
  dlclose(handle);
  return NULL;
}

static void* find(const char* name) {
  void* function = dlsym(RTLD_NEXT, name);
  // RTLD_NEXT misses a library that came with a dlopen, as in a Python extension. That may have
  // any name, since programs bundle FFmpeg.
  for (int index = 0; !function; ++index) {
    LibrarySearch search = {.to_skip = index};
    if (!dl_iterate_phdr(pick_library, &search)) break;
    function = function_in(search.path, name);
  }
  return function;
}

void* plugin_real_function(const char* name, _Atomic(void*)* known) {
  if (!*known) *known = find(name);
  return *known;
}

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
                            .send_packet = find("avcodec_send_packet"),
                            .receive_frame = find("avcodec_receive_frame"),
                            .string = find("avcodec_string")};
}

const Libavcodec* plugin_libavcodec(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, find_libavcodec);
  return &libavcodec;
}

/// The release of FFmpeg that has this libavcodec; NULL unless Tesela supports it.
static const char* supported_release(unsigned major, unsigned minor) {
  static const struct {
    const char* name;
    unsigned major;
    unsigned minor;
  } kReleases[] = {TESELA_FFMPEG_RELEASES(RELEASE_ENTRY)};
  for (size_t i = 0; i < FF_ARRAY_ELEMS(kReleases); ++i) {
    if (kReleases[i].major == major && kReleases[i].minor == minor) return kReleases[i].name;
  }
  return NULL;
}

/// The module for each release lies beside this library.
static void find_module(const char* release, char path[PATH_MAX]) {
  Dl_info self;
  const char* own_path = dladdr(&module, &self) ? self.dli_fname : "";
  const int folder_length = (int)(file_name_of(own_path) - own_path);
  snprintf(path, PATH_MAX, "%.*stesela_ffmpeg%s.so", folder_length, own_path, release);
}

static const PluginModule* start_module(const char* release) {
  char path[PATH_MAX];
  find_module(release, path);
  if (access(path, F_OK) != 0) {
    fprintf(stderr,
            "tesela: this program has FFmpeg %s, but the plugin was built for another version: %s "
            "is missing. Tesela's codecs are not available. Build Tesela again, with the "
            "headers of FFmpeg %s; see docs/ffmpeg.md\n",
            release, path, release);
    return NULL;
  }
  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  const PluginModule* (*start)(void) = library ? dlsym(library, "tesela_module") : NULL;
  bool (*knows_structs)(IterateCodecs*) = start ? dlsym(library, "tesela_knows_structs") : NULL;
  if (!knows_structs) {
    fprintf(stderr, "tesela: cannot load the codecs: %s\n", dlerror());
    return NULL;
  }
  if (knows_structs(libavcodec.codec_iterate)) return start();
  fprintf(stderr, "tesela: the codecs of this FFmpeg are not laid out as in its release %s. %s\n",
          release, kHowToBuildIn);
  return NULL;
}

static void load_module(void) {
  if (!plugin_libavcodec()->version || libavcodec.descriptor_get_by_name("tesela")) return;
  const unsigned major = AV_VERSION_MAJOR(libavcodec.version());
  const unsigned minor = AV_VERSION_MINOR(libavcodec.version());
  const char* release = supported_release(major, minor);
  if (release) {
    module = start_module(release);
    return;
  }
  static const char kNames[] = TESELA_FFMPEG_RELEASES(RELEASE_NAME);
  fprintf(stderr,
          "tesela: this program has libavcodec %u.%u, but the plugin supports only FFmpeg %s. %s\n",
          major, minor, &kNames[strlen(", ")], kHowToBuildIn);
}

const PluginModule* plugin_module(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_module);
  return module;
}
