// The binary interface as it was released, which programs in the field rely on. This file compiles
// and links only while the header and the library still have it. Add to it, but change no line,
// except the size of a struct that starts with `struct_size` and has gained a field.

#include <stddef.h>
#include <tesela/pixel_layout.h>
#include <tesela/tesela.h>

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define FUNCTION(result, name, ...)                                             \
  _Static_assert(_Generic(name, result(*)(__VA_ARGS__): 1, default: 0), #name); \
  result (*const use_##name)(__VA_ARGS__) = name
#define VALUE(name, value) _Static_assert(name == (value), #name)

// The figures are those of 64-bit systems.
#define PIN(condition) _Static_assert(sizeof(void*) != 8 || (condition), #condition)
#define SIZE(type, size) PIN(sizeof(type) == (size))
#define FIELD(type, name, offset, size) \
  PIN(offsetof(type, name) == (offset) && sizeof(__typeof__(((type*)0)->name)) == (size))
// NOLINTEND(bugprone-macro-parentheses)

FUNCTION(const char*, tesela_version, void);
FUNCTION(const TeselaOption*, tesela_encoder_option, TeselaCodec, size_t);
FUNCTION(const TeselaOption*, tesela_decoder_option, TeselaCodec, size_t);
FUNCTION(TeselaEncoder*, tesela_encoder_create, TeselaCodec, TeselaLogger, void*);
FUNCTION(void, tesela_encoder_destroy, TeselaEncoder*);
FUNCTION(const char*, tesela_encoder_error, const TeselaEncoder*);
FUNCTION(TeselaStatus, tesela_encoder_set, TeselaEncoder*, const char*, const char*);
FUNCTION(TeselaStatus, tesela_encoder_set_list, TeselaEncoder*, const char*);
FUNCTION(TeselaStatus, tesela_encoder_set_pass_log, TeselaEncoder*, const char*);
FUNCTION(TeselaStatus, tesela_encoder_open, TeselaEncoder*, const TeselaVideo*);
FUNCTION(const uint8_t*, tesela_encoder_header, const TeselaEncoder*, size_t*);
FUNCTION(int32_t, tesela_encoder_reorder_depth, const TeselaEncoder*);
FUNCTION(TeselaStatus, tesela_encoder_send, TeselaEncoder*, const TeselaPicture*);
FUNCTION(TeselaStatus, tesela_encoder_receive, TeselaEncoder*, const TeselaPacket**);
FUNCTION(TeselaStatus, tesela_encoder_take_pass_log, TeselaEncoder*, const char**);
FUNCTION(TeselaStatus, tesela_encoder_log_summary, TeselaEncoder*);
FUNCTION(TeselaDecoder*, tesela_decoder_create, TeselaCodec, TeselaLogger, void*);
FUNCTION(void, tesela_decoder_destroy, TeselaDecoder*);
FUNCTION(const char*, tesela_decoder_error, const TeselaDecoder*);
FUNCTION(TeselaStatus, tesela_decoder_set, TeselaDecoder*, const char*, const char*);
FUNCTION(TeselaStatus, tesela_decoder_open, TeselaDecoder*);
FUNCTION(TeselaStatus, tesela_decoder_set_header, TeselaDecoder*, const uint8_t*, size_t);
FUNCTION(const TeselaVideo*, tesela_decoder_video, TeselaDecoder*);
FUNCTION(TeselaStatus, tesela_decoder_send, TeselaDecoder*, const TeselaPacket*);
FUNCTION(TeselaStatus, tesela_decoder_receive, TeselaDecoder*, const TeselaPicture**);
FUNCTION(TeselaStatus, tesela_decoder_flush, TeselaDecoder*);
FUNCTION(void, tesela_picture_release, const TeselaPicture*);
FUNCTION(const TeselaX265Keys*, tesela_x265_keys, size_t);
FUNCTION(TeselaStatus, tesela_encoder_set_x265_list, TeselaEncoder*, const char*);
FUNCTION(TeselaStatus, tesela_encoder_get, TeselaEncoder*, const char*, const char**);
FUNCTION(const TeselaVideo*, tesela_encoder_video, TeselaEncoder*);
FUNCTION(int, tesela_decoder_promised_pictures, const TeselaDecoder*);

VALUE(TESELA_KEY_FOLLOWED, 0);
VALUE(TESELA_KEY_MAPPED, 1);
VALUE(TESELA_KEY_WARNED, 2);
VALUE(TESELA_KEY_REFUSED, 3);

SIZE(TeselaX265Keys, 32);
FIELD(TeselaX265Keys, struct_size, 0, 8);
FIELD(TeselaX265Keys, names, 8, 8);
FIELD(TeselaX265Keys, treatment, 16, 4);
FIELD(TeselaX265Keys, note, 24, 8);
_Static_assert(_Generic((TeselaLogger)0,
                   void (*)(void*, TeselaLogLevel, const char*): 1,
                   default: 0),
               "TeselaLogger");

VALUE(TESELA_OK, 0);
VALUE(TESELA_NEED_INPUT, 1);
VALUE(TESELA_END, 2);
VALUE(TESELA_ERROR_INVALID_ARGUMENT, -1);
VALUE(TESELA_ERROR_INVALID_DATA, -2);
VALUE(TESELA_ERROR_UNSUPPORTED, -3);
VALUE(TESELA_ERROR_OUT_OF_RESOURCES, -4);
VALUE(TESELA_ERROR_INTERNAL, -5);

VALUE(TESELA_CODEC_HEVC, 1);
VALUE(TESELA_CODEC_TESELA, 2);

VALUE(TESELA_LOG_ERROR, 0);
VALUE(TESELA_LOG_WARNING, 1);
VALUE(TESELA_LOG_INFO, 2);
VALUE(TESELA_LOG_VERBOSE, 3);

VALUE(TESELA_OPTION_BOOLEAN, 0);
VALUE(TESELA_OPTION_INTEGER, 1);
VALUE(TESELA_OPTION_REAL, 2);
VALUE(TESELA_OPTION_CHOICE, 3);
VALUE(TESELA_OPTION_TEXT, 4);

VALUE(TESELA_CHROMA_GREY, 0);
VALUE(TESELA_CHROMA_420, 1);
VALUE(TESELA_CHROMA_422, 2);
VALUE(TESELA_CHROMA_444, 3);

VALUE(TESELA_RANGE_UNSPECIFIED, 0);
VALUE(TESELA_RANGE_LIMITED, 1);
VALUE(TESELA_RANGE_FULL, 2);

VALUE(TESELA_CHROMA_LOCATION_UNSPECIFIED, 0);
VALUE(TESELA_CHROMA_LOCATION_LEFT, 1);
VALUE(TESELA_CHROMA_LOCATION_CENTRE, 2);
VALUE(TESELA_CHROMA_LOCATION_TOP_LEFT, 3);
VALUE(TESELA_CHROMA_LOCATION_TOP, 4);
VALUE(TESELA_CHROMA_LOCATION_BOTTOM_LEFT, 5);
VALUE(TESELA_CHROMA_LOCATION_BOTTOM, 6);

VALUE(TESELA_SIDE_DATA_MASTERING_DISPLAY, 1);
VALUE(TESELA_SIDE_DATA_LIGHT_LEVEL, 2);
VALUE(TESELA_SIDE_DATA_A53_CAPTIONS, 3);
VALUE(TESELA_SIDE_DATA_HDR10_PLUS, 4);
VALUE(TESELA_SIDE_DATA_USER_DATA, 5);
VALUE(TESELA_SIDE_DATA_BLOCKS, 6);
VALUE(TESELA_SIDE_DATA_VECTORS, 7);
VALUE(TESELA_SIDE_DATA_REGIONS, 8);

VALUE(TESELA_PROGRESSIVE, 0);
VALUE(TESELA_TOP_FIELD_FIRST, 1);
VALUE(TESELA_BOTTOM_FIELD_FIRST, 2);

VALUE(TESELA_PICTURE_I, 1);
VALUE(TESELA_PICTURE_P, 2);
VALUE(TESELA_PICTURE_B, 3);

VALUE(TESELA_FLAG_KEY, 1);
VALUE(TESELA_FLAG_DISPOSABLE, 2);
VALUE(TESELA_FLAG_CORRUPT, 4);
VALUE(TESELA_FLAG_FORCE_KEY, 8);

SIZE(TeselaOption, 72);
FIELD(TeselaOption, struct_size, 0, 8);
FIELD(TeselaOption, name, 8, 8);
FIELD(TeselaOption, ffmpeg_name, 16, 8);
FIELD(TeselaOption, type, 24, 4);
FIELD(TeselaOption, minimum, 32, 8);
FIELD(TeselaOption, maximum, 40, 8);
FIELD(TeselaOption, accepts, 48, 8);
FIELD(TeselaOption, default_value, 56, 8);
FIELD(TeselaOption, help, 64, 8);

SIZE(TeselaRational, 8);
FIELD(TeselaRational, numerator, 0, 4);
FIELD(TeselaRational, denominator, 4, 4);

SIZE(TeselaRectangle, 16);
FIELD(TeselaRectangle, x, 0, 4);
FIELD(TeselaRectangle, y, 4, 4);
FIELD(TeselaRectangle, width, 8, 4);
FIELD(TeselaRectangle, height, 12, 4);

SIZE(TeselaColour, 12);
FIELD(TeselaColour, primaries, 0, 4);
FIELD(TeselaColour, transfer, 4, 4);
FIELD(TeselaColour, matrix, 8, 4);

SIZE(TeselaVideo, 96);
FIELD(TeselaVideo, struct_size, 0, 8);
FIELD(TeselaVideo, width, 8, 4);
FIELD(TeselaVideo, height, 12, 4);
FIELD(TeselaVideo, chroma, 16, 4);
FIELD(TeselaVideo, luma_depth, 20, 4);
FIELD(TeselaVideo, chroma_depth, 24, 4);
FIELD(TeselaVideo, range, 28, 4);
FIELD(TeselaVideo, colour, 32, 8);
FIELD(TeselaVideo, chroma_location, 40, 4);
FIELD(TeselaVideo, sample_aspect, 44, 8);
FIELD(TeselaVideo, frame_rate, 52, 8);
FIELD(TeselaVideo, has_alpha, 60, 4);
FIELD(TeselaVideo, coded_area, 64, 16);
FIELD(TeselaVideo, profile, 80, 4);
FIELD(TeselaVideo, level, 84, 4);
FIELD(TeselaVideo, reorder_depth, 88, 4);
FIELD(TeselaVideo, padding, 92, 4);

SIZE(TeselaMasteringDisplay, 24);
FIELD(TeselaMasteringDisplay, primaries, 0, 12);
FIELD(TeselaMasteringDisplay, white_point, 12, 4);
FIELD(TeselaMasteringDisplay, max_luminance, 16, 4);
FIELD(TeselaMasteringDisplay, min_luminance, 20, 4);

SIZE(TeselaLightLevel, 4);
FIELD(TeselaLightLevel, max_content, 0, 2);
FIELD(TeselaLightLevel, max_frame_average, 2, 2);

SIZE(TeselaBlock, 20);
FIELD(TeselaBlock, area, 0, 16);
FIELD(TeselaBlock, qp, 16, 4);

SIZE(TeselaVector, 28);
FIELD(TeselaVector, area, 0, 16);
FIELD(TeselaVector, x, 16, 4);
FIELD(TeselaVector, y, 20, 4);
FIELD(TeselaVector, distance, 24, 4);

SIZE(TeselaRegion, 20);
FIELD(TeselaRegion, area, 0, 16);
FIELD(TeselaRegion, qp_offset, 16, 4);

SIZE(TeselaSideData, 24);
FIELD(TeselaSideData, type, 0, 4);
FIELD(TeselaSideData, data, 8, 8);
FIELD(TeselaSideData, size, 16, 8);

SIZE(TeselaPicture, 152);
FIELD(TeselaPicture, struct_size, 0, 8);
FIELD(TeselaPicture, planes, 8, 32);
FIELD(TeselaPicture, strides, 40, 32);
FIELD(TeselaPicture, pts, 72, 8);
FIELD(TeselaPicture, duration, 80, 8);
FIELD(TeselaPicture, flags, 88, 4);
FIELD(TeselaPicture, field_order, 92, 4);
FIELD(TeselaPicture, side_data, 96, 8);
FIELD(TeselaPicture, side_data_count, 104, 8);
FIELD(TeselaPicture, video, 112, 8);
FIELD(TeselaPicture, dts, 120, 8);
FIELD(TeselaPicture, position, 128, 8);
FIELD(TeselaPicture, tag, 136, 8);
FIELD(TeselaPicture, type, 144, 4);
FIELD(TeselaPicture, qp, 148, 4);

SIZE(TeselaPacket, 120);
FIELD(TeselaPacket, struct_size, 0, 8);
FIELD(TeselaPacket, data, 8, 8);
FIELD(TeselaPacket, size, 16, 8);
FIELD(TeselaPacket, pts, 24, 8);
FIELD(TeselaPacket, dts, 32, 8);
FIELD(TeselaPacket, duration, 40, 8);
FIELD(TeselaPacket, position, 48, 8);
FIELD(TeselaPacket, tag, 56, 8);
FIELD(TeselaPacket, flags, 64, 4);
FIELD(TeselaPacket, type, 68, 4);
FIELD(TeselaPacket, mean_qp, 72, 8);
FIELD(TeselaPacket, reconstruction, 80, 8);
FIELD(TeselaPacket, squared_errors, 88, 32);

FUNCTION(TeselaStatus, tesela_encoder_set_pixel_layout, TeselaEncoder*, const TeselaPixelLayout*);
FUNCTION(void, tesela_decoder_accept_pixel_layouts, TeselaDecoder*);
FUNCTION(const TeselaPixelLayout*, tesela_decoder_pixel_layout, TeselaDecoder*);
FUNCTION(const TeselaPixelLayout*, tesela_picture_pixel_layout, const TeselaPicture*);
FUNCTION(TeselaStatus, tesela_picture_pack, const TeselaPicture*, uint8_t* const*,
         const ptrdiff_t*);

VALUE(TESELA_PIXELS_YUV, 0);
VALUE(TESELA_PIXELS_RGB, 1);
VALUE(TESELA_PIXELS_XYZ, 2);
VALUE(TESELA_PIXELS_PALETTE, 3);
VALUE(TESELA_PIXELS_BAYER_RGGB, 4);
VALUE(TESELA_PIXELS_BAYER_BGGR, 5);
VALUE(TESELA_PIXELS_BAYER_GRBG, 6);
VALUE(TESELA_PIXELS_BAYER_GBRG, 7);
VALUE(TESELA_PIXELS_INVERTED_GREY, 8);

SIZE(TeselaComponent, 28);
FIELD(TeselaComponent, plane, 0, 4);
FIELD(TeselaComponent, step, 4, 4);
FIELD(TeselaComponent, offset, 8, 4);
FIELD(TeselaComponent, word_size, 12, 4);
FIELD(TeselaComponent, per_word, 16, 4);
FIELD(TeselaComponent, shift, 20, 4);
FIELD(TeselaComponent, depth, 24, 4);

SIZE(TeselaPixelLayout, 184);
FIELD(TeselaPixelLayout, struct_size, 0, 8);
FIELD(TeselaPixelLayout, name, 8, 32);
FIELD(TeselaPixelLayout, model, 40, 4);
FIELD(TeselaPixelLayout, is_float, 44, 4);
FIELD(TeselaPixelLayout, is_big_endian, 48, 4);
FIELD(TeselaPixelLayout, chroma_shift_x, 52, 4);
FIELD(TeselaPixelLayout, chroma_shift_y, 56, 4);
FIELD(TeselaPixelLayout, component_count, 60, 4);
FIELD(TeselaPixelLayout, components, 64, 112);
FIELD(TeselaPixelLayout, has_planar_twin, 176, 4);

int main(void) { return use_tesela_version() == NULL; }
