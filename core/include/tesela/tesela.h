/* Tesela: video encoding and decoding.
 *
 * Life cycle. Create a handle, set its options, open it, then send and receive in turn; destroy it
 * at any time. Pointer arguments must not be NULL unless the function says so.
 *
 * Ownership. The library keeps no pointer to your memory beyond a call, except the logger's
 * `opaque`. What it gives you is its own, for as long as the function says. You free three things:
 * encoders, decoders and decoded pictures.
 *
 * Threads. Handles share nothing, so any number may work at once. One handle may be used from any
 * thread, but from one at a time. The logger runs inside calls on its handle, on the caller's
 * thread; it must return, and must not use that handle. These rules hold for every function that
 * takes a handle; the others state their own. An open handle has threads of its own, so it does not
 * survive a fork.
 *
 * Compatibility. A struct that starts with `struct_size` may gain fields at its end. To pass one,
 * zero it and set `struct_size` to its sizeof: fields that your header lacks then count as zero.
 * In one that you get, fields beyond `struct_size` do not exist; you may pass it back as it is, but
 * in a copy of it you must set `struct_size` to your own sizeof. Other structs never change.
 * Enumerations and flags may gain values: take an unknown negative status as an error, and skip
 * side data of a type that you do not know.
 */
#ifndef TESELA_TESELA_H
#define TESELA_TESELA_H

/* NOLINTBEGIN(modernize-*): this header is C. */
#include <stddef.h>
#include <stdint.h>

#include "metadata.h"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/** The library's version, such as "0.2.0". The text is static. Any thread may call this. */
const char* tesela_version(void);

/** Every error is negative, and leaves a message on its handle. A wrong option, picture or order of
 * calls is refused, and the handle can still be used. From an open encoder, INVALID_DATA means that
 * the pass log is that of another video, and is final: once the finished packets are out, send and
 * receive repeat it. */
typedef enum TeselaStatus {
  TESELA_OK = 0,
  TESELA_NEED_INPUT = 1,              /**< Nothing to receive until more is sent. */
  TESELA_END = 2,                     /**< The input has ended and all output was received. */
  TESELA_ERROR_INVALID_ARGUMENT = -1, /**< A wrong option, picture or order of calls. */
  TESELA_ERROR_INVALID_DATA = -2,     /**< A damaged stream or file. */
  TESELA_ERROR_UNSUPPORTED = -3,      /**< Legal, but beyond this library or its limits. */
  TESELA_ERROR_OUT_OF_RESOURCES = -4, /**< No memory, or no thread. Destroy the handle. */
  TESELA_ERROR_INTERNAL = -5          /**< A fault in the library. Destroy the handle. */
} TeselaStatus;

typedef enum TeselaCodec {
  TESELA_CODEC_HEVC = 1,
  /** The Tesela format. Packets are in output order, each yields one picture, and dts is pts. */
  TESELA_CODEC_TESELA = 2
} TeselaCodec;

typedef enum TeselaLogLevel {
  TESELA_LOG_ERROR = 0,
  TESELA_LOG_WARNING = 1,
  TESELA_LOG_INFO = 2,
  TESELA_LOG_VERBOSE = 3
} TeselaLogLevel;

/** `message` has no final line break, and is valid during the call only. */
typedef void (*TeselaLogger)(void* opaque, TeselaLogLevel level, const char* message);

/* ---- Options ---- */

typedef enum TeselaOptionType {
  TESELA_OPTION_BOOLEAN = 0,
  TESELA_OPTION_INTEGER = 1,
  TESELA_OPTION_REAL = 2,
  TESELA_OPTION_CHOICE = 3,
  TESELA_OPTION_TEXT = 4
} TeselaOptionType;

/** Describes an option, for help texts and front ends. */
typedef struct TeselaOption {
  size_t struct_size;
  const char* name;
  const char* ffmpeg_name; /**< FFmpeg's option for it, also accepted as its name; or NULL. */
  TeselaOptionType type;
  double minimum; /**< Of an integer or real. */
  double maximum;
  const char* accepts;       /**< The legal values, in words. */
  const char* default_value; /**< NULL if it depends on other options, such as the preset. */
  const char* help;
} TeselaOption;

/** The encoder's option at `index`, from 0 on; NULL after the last one, if the codec is unknown or
 * if memory ran out. The result is static. Any thread may call this. */
const TeselaOption* tesela_encoder_option(TeselaCodec codec, size_t index);
/** The same for the decoder's options. The result is static. Any thread may call this. */
const TeselaOption* tesela_decoder_option(TeselaCodec codec, size_t index);

typedef enum TeselaKeyTreatment {
  TESELA_KEY_FOLLOWED = 0, /**< It does what it does in x265. */
  TESELA_KEY_MAPPED = 1,   /**< It steers the nearest thing that Tesela has. */
  TESELA_KEY_WARNED = 2,   /**< It has no effect, and a warning says so. */
  TESELA_KEY_REFUSED = 3   /**< It is an error, unless it is switched off. */
} TeselaKeyTreatment;

/** What becomes of some keys of x265, or of some options of FFmpeg's libx265. */
typedef struct TeselaX265Keys {
  size_t struct_size;
  const char* names; /**< Joined by ", ". FFmpeg's options start with a hyphen. */
  TeselaKeyTreatment treatment;
  const char* note;
} TeselaX265Keys;

/** The group of keys at `index`, from 0 on; NULL after the last one, or if memory ran out. The
 * result is static. Any thread may call this. */
const TeselaX265Keys* tesela_x265_keys(size_t index);

/* ---- Pictures and packets ---- */

typedef struct TeselaRational {
  int32_t numerator;
  int32_t denominator;
} TeselaRational;

typedef struct TeselaRectangle {
  int32_t x, y, width, height;
} TeselaRectangle;

typedef enum TeselaChroma {
  TESELA_CHROMA_GREY = 0,
  TESELA_CHROMA_420 = 1,
  TESELA_CHROMA_422 = 2,
  TESELA_CHROMA_444 = 3
} TeselaChroma;

typedef enum TeselaChromaLocation {
  TESELA_CHROMA_LOCATION_UNSPECIFIED = 0,
  TESELA_CHROMA_LOCATION_LEFT = 1,
  TESELA_CHROMA_LOCATION_CENTRE = 2,
  TESELA_CHROMA_LOCATION_TOP_LEFT = 3,
  TESELA_CHROMA_LOCATION_TOP = 4,
  TESELA_CHROMA_LOCATION_BOTTOM_LEFT = 5,
  TESELA_CHROMA_LOCATION_BOTTOM = 6
} TeselaChromaLocation;

/** What the pictures of a stream have in common. */
typedef struct TeselaVideo {
  size_t struct_size;
  int32_t width; /**< The visible size, in luma samples. */
  int32_t height;
  TeselaChroma chroma;
  /** In bits. Samples of all planes are uint16_t if either depth exceeds 8, else uint8_t; they are
   * in the machine's byte order and use the low bits. The encoder needs equal depths. */
  int32_t luma_depth;
  int32_t chroma_depth;
  TeselaRange range;
  const TeselaColour* colour; /**< NULL if unspecified. The library always gives one. */
  TeselaChromaLocation chroma_location;
  TeselaRational sample_aspect; /**< Numerator 0 if unknown. */
  TeselaRational frame_rate;    /**< Numerator 0 if unknown; an encoder then assumes 25. */
  /** Not 0 if there is a fourth plane, shaped like luma. It needs the Tesela format with the option
   * lossless or max-error, as do depths above 12. Grey has no alpha. */
  int32_t has_alpha;

  /* The decoder sets the rest; the encoder does not read it. */
  /** The coded picture, relative to the visible one. All its samples can be read. */
  TeselaRectangle coded_area;
  int32_t profile;       /**< general_profile_idc. These three are 0 in the Tesela format. */
  int32_t level;         /**< general_level_idc: 30 times the level */
  int32_t reorder_depth; /**< The most pictures by which coding order runs ahead. */
  int32_t padding;       /**< So that a new field changes `struct_size`. */
} TeselaVideo;

/** A coding block. Areas are relative to the visible picture, and may reach beyond it. */
typedef struct TeselaBlock {
  TeselaRectangle area;
  int32_t qp;
} TeselaBlock;

typedef struct TeselaVector {
  TeselaRectangle area;
  int32_t x, y;     /**< In quarters of a luma sample. */
  int32_t distance; /**< The reference's picture order count minus this picture's. */
} TeselaVector;

/** A region of interest. It is clipped to the picture. */
typedef struct TeselaRegion {
  TeselaRectangle area;
  float qp_offset; /**< From -100 to 100; a negative one asks for more quality. */
} TeselaRegion;

typedef enum TeselaSideDataType {
  TESELA_SIDE_DATA_MASTERING_DISPLAY = 1, /**< One TeselaMasteringDisplay. */
  TESELA_SIDE_DATA_LIGHT_LEVEL = 2,       /**< One TeselaLightLevel. */
  TESELA_SIDE_DATA_A53_CAPTIONS = 3,      /**< cc_data triplets. May repeat. */
  TESELA_SIDE_DATA_HDR10_PLUS = 4,        /**< SMPTE ST 2094-40, from application_version on. */
  TESELA_SIDE_DATA_USER_DATA = 5,         /**< A 16-byte UUID, then any bytes. May repeat. */
  TESELA_SIDE_DATA_BLOCKS = 6,            /**< An array of TeselaBlock; from the decoder. */
  TESELA_SIDE_DATA_VECTORS = 7,           /**< An array of TeselaVector; from the decoder. */
  /** An array of TeselaRegion; for the encoder. Where they overlap, the first one counts. */
  TESELA_SIDE_DATA_REGIONS = 8,
  TESELA_SIDE_DATA_AMBIENT_VIEWING = 9, /**< One TeselaAmbientViewing. */
  TESELA_SIDE_DATA_ORIENTATION = 10,    /**< One TeselaOrientation. */
  TESELA_SIDE_DATA_FRAME_PACKING = 11,  /**< One TeselaFramePacking. */
  TESELA_SIDE_DATA_TIME_CODES = 12,     /**< An array of 1 to 3 TeselaTimeCode. */
  TESELA_SIDE_DATA_ACTIVE_FORMAT = 13,  /**< One byte: an AFD code, from 0 to 15. */
  TESELA_SIDE_DATA_HDR_VIVID = 14,      /**< T/UWA 005.1, from system_start_code on. */
  TESELA_SIDE_DATA_FILM_GRAIN = 15,     /**< One TeselaFilmGrain. */
  TESELA_SIDE_DATA_LCEVC = 16,          /**< An MPEG-5 enhancement layer; from the decoder. */
  /** One byte: pic_struct of H.265, if the picture is a single field or is to be repeated in whole
   * or in part; from the decoder. */
  TESELA_SIDE_DATA_PICTURE_STRUCTURE = 17,
  /** An array of TeselaAv1FilmGrain, whether applied or not; from the decoder. */
  TESELA_SIDE_DATA_AV1_FILM_GRAIN = 18
} TeselaSideDataType;

typedef struct TeselaSideData {
  TeselaSideDataType type;
  const void* data;
  size_t size; /**< In bytes. */
} TeselaSideData;

typedef enum TeselaFieldOrder {
  TESELA_PROGRESSIVE = 0,
  TESELA_TOP_FIELD_FIRST = 1,
  TESELA_BOTTOM_FIELD_FIRST = 2
} TeselaFieldOrder;

typedef enum TeselaPictureType {
  TESELA_PICTURE_I = 1,
  TESELA_PICTURE_P = 2,
  TESELA_PICTURE_B = 3
} TeselaPictureType;

/** The `flags` of pictures and packets. */
enum {
  TESELA_FLAG_KEY = 1 << 0,        /**< Decoding can start here. */
  TESELA_FLAG_DISPOSABLE = 1 << 1, /**< No other picture refers to this packet. */
  TESELA_FLAG_CORRUPT = 1 << 2,    /**< Damage in this picture was concealed. */
  TESELA_FLAG_FORCE_KEY = 1 << 3   /**< Asks the encoder to make this picture a key picture. */
};

typedef struct TeselaPicture {
  size_t struct_size;
  /** The first visible sample of Y, Cb, Cr and alpha, if any; grey has one plane. The size of a
   * subsampled plane is rounded up. */
  const void* planes[4];
  ptrdiff_t strides[4]; /**< In bytes; may be negative in an encoder's input. */
  int64_t pts;          /**< Times are in any unit that you choose, and steer no decision. */
  int64_t duration;
  uint32_t flags;
  TeselaFieldOrder field_order;
  const TeselaSideData* side_data;
  size_t side_data_count;
  /** Always set by the library. May be NULL in an encoder's input; if not, size, chroma format
   * and depths are checked against those given at open. */
  const TeselaVideo* video;

  /* The library sets the rest; the encoder does not read it. */
  int64_t dts; /**< These three are those of the picture's own packet. */
  int64_t position;
  int64_t tag;
  TeselaPictureType type;
  int32_t qp; /**< Of the first slice of a decoded picture. */
} TeselaPicture;

/** What a container stores for one picture: in HEVC, an access unit. The encoder writes those in
 * Annex B form, so that one after another they make a .hevc file. Tesela packets need a container
 * that keeps their bounds. */
typedef struct TeselaPacket {
  size_t struct_size;
  const uint8_t* data;
  size_t size;
  int64_t pts;
  int64_t dts;
  int64_t duration;
  int64_t position; /**< Yours to use: the decoder hands these two on to the picture. */
  int64_t tag;

  /* The encoder sets the rest; the decoder does not read it. */
  uint32_t flags;
  TeselaPictureType type;
  double mean_qp;
  /** What a decoder will show, with the option `recon`; else NULL. It belongs to the packet. */
  const TeselaPicture* reconstruction;
  /** The sum over each plane of the picture, with the option `psnr`; else 0. */
  uint64_t squared_errors[4];
} TeselaPacket;

/* ---- Encoder ---- */

typedef struct TeselaEncoder TeselaEncoder;

/** Makes an encoder with default options, which you must destroy. Gives NULL if the codec is
 * unknown or memory ran out. `logger` may be NULL; `opaque` is passed to it. Any thread may call
 * this. */
TeselaEncoder* tesela_encoder_create(TeselaCodec codec, TeselaLogger logger, void* opaque);
/** Stops the encoder's threads and frees it, with its packet and texts. Takes NULL too. */
void tesela_encoder_destroy(TeselaEncoder* encoder);
/** The message of the latest error, or "". It is valid until the next call on the encoder.
 * Errors that are returned are not also logged. */
const char* tesela_encoder_error(const TeselaEncoder* encoder);

/** Sets an option before open, in place of any earlier value. Both texts are copied.
 * `bitrate`, `vbv-maxrate`, `vbv-minrate` and `vbv-bufsize` can also be changed later, if they were
 * set at open and `pass` was not. The next send checks them together, and they hold from its
 * picture on; if it refuses them, correct them and send the picture again. */
TeselaStatus tesela_encoder_set(TeselaEncoder* encoder, const char* name, const char* value);
/** Before open, sets options from "name=value:name=value", which is copied. A switch may also be
 * "name" or "no-name"; a backslash protects the next character. x265's keys are taken too. A key
 * replaces an earlier value, with a warning at open if they differ. The options before a faulty one
 * stay set. */
TeselaStatus tesela_encoder_set_list(TeselaEncoder* encoder, const char* list);
/** The same for a list that was written for x265, as FFmpeg's -x265-params takes it. An unknown key
 * only gets a warning, and the keys of tesela_encoder_set_list win over these. */
TeselaStatus tesela_encoder_set_x265_list(TeselaEncoder* encoder, const char* list);
/** Gives an option's value, or NULL if it has none. After open it is the value that won, and
 * `repeat-headers` tells whether packets hold parameter sets. The encoder owns the text and keeps
 * it until the next call of this function. */
TeselaStatus tesela_encoder_get(TeselaEncoder* encoder, const char* name, const char** value);
/** Before open, with `pass` 2 or 3: copies the whole log of the pass before. */
TeselaStatus tesela_encoder_set_pass_log(TeselaEncoder* encoder, const char* text);
/** Checks the options against the video, which is copied, and starts the encoder. Where options
 * overlap or lack a companion it decides as libx265 does, and logs a warning.
 * After an error you may change either and try again; to unset an option, make a new encoder. */
TeselaStatus tesela_encoder_open(TeselaEncoder* encoder, const TeselaVideo* video);

/** Describes the video as the stream labels it, which options can change; NULL before open. The
 * encoder owns the result and keeps it until it is destroyed. */
const TeselaVideo* tesela_encoder_video(TeselaEncoder* encoder);
/** The header for a container (in HEVC, units in Annex B form), and its size. The
 * encoder owns the bytes until it is destroyed. Before open: NULL and 0. Key packets hold all that
 * a decoder needs too, except in HEVC with the option `global-header`. */
const uint8_t* tesela_encoder_header(const TeselaEncoder* encoder, size_t* size);
/** The most pictures by which packets run ahead of output order. Before open: 0. */
int32_t tesela_encoder_reorder_depth(const TeselaEncoder* encoder);

/** Copies a picture, with its side data, into the encoder; NULL ends the input for good. Send them
 * in output order, with rising pts. It may wait for the encoder's threads, but never refuses for
 * lack of room: packets queue up until you receive them, and one receive after each send keeps that
 * queue bounded. */
TeselaStatus tesela_encoder_send(TeselaEncoder* encoder, const TeselaPicture* picture);
/** Gives the next packet, which the encoder owns and keeps until its next send or receive.
 * With TESELA_NEED_INPUT, TESELA_END or an error, `*packet` is NULL. It may wait. */
TeselaStatus tesela_encoder_receive(TeselaEncoder* encoder, const TeselaPacket** packet);
/** With `pass` 1 or 3: gives the text that the log has gained since the last call, which the
 * encoder owns and keeps until the next call of this function. The log is whole once the last
 * packet has been received. */
TeselaStatus tesela_encoder_take_pass_log(TeselaEncoder* encoder, const char** text);
/** Logs pictures and bits by type so far and, as verbose messages, the use of each tool. */
TeselaStatus tesela_encoder_log_summary(TeselaEncoder* encoder);

/* ---- Decoder ---- */

typedef struct TeselaDecoder TeselaDecoder;

/** Makes a decoder with default options, which you must destroy. Gives NULL if the codec is
 * unknown or memory ran out. `logger` may be NULL; `opaque` is passed to it. Any thread may call
 * this. */
TeselaDecoder* tesela_decoder_create(TeselaCodec codec, TeselaLogger logger, void* opaque);
/** Stops the decoder's threads and frees it. Received pictures stay valid. Takes NULL too. */
void tesela_decoder_destroy(TeselaDecoder* decoder);
/** The message of the latest error, or "". It is valid until the next call on the decoder.
 * Errors that are returned are not also logged. */
const char* tesela_decoder_error(const TeselaDecoder* decoder);

/** Sets an option before open; `skip` can also be set later. Both texts are copied. */
TeselaStatus tesela_decoder_set(TeselaDecoder* decoder, const char* name, const char* value);
/** Starts the decoder. It learns the video's size and format from the stream; they may change at
 * a key picture, so read them from each picture. */
TeselaStatus tesela_decoder_open(TeselaDecoder* decoder);
/** Copies a container's header, at any time after open. In HEVC it is hvcC or Annex B, and also
 * tells how the packets after it are framed; without one they are Annex B. */
TeselaStatus tesela_decoder_set_header(TeselaDecoder* decoder, const uint8_t* data, size_t size);
/** Describes the latest sequence header; NULL before the first. The decoder owns the result and
 * keeps it until the next call on it. */
const TeselaVideo* tesela_decoder_video(TeselaDecoder* decoder);

/** Copies a packet into the decoder; NULL ends the input. The data needs no padding. An HEVC packet
 * must not end within a picture; it may hold up to 16, which all get its times. It may wait for the
 * decoder's threads, but never refuses for lack of room: pictures queue up until you receive them.
 * After TESELA_ERROR_INVALID_DATA or TESELA_ERROR_UNSUPPORTED, from this function or from receive,
 * you may go on. With `stop-on-damage`, receive gives an error in place of each damaged picture. */
TeselaStatus tesela_decoder_send(TeselaDecoder* decoder, const TeselaPacket* packet);
/** How many pictures will come with the `tag` of the latest packet, so that you can set memory
 * aside for them; 0 if its picture is skipped or hidden. A flush, `stop-on-damage` or a key picture
 * that discards those before it can still withdraw them. */
int tesela_decoder_promised_pictures(const TeselaDecoder* decoder);
/** Gives the next picture in output order, which you must release, and must not write to.
 * With TESELA_NEED_INPUT, TESELA_END or an error, `*picture` is NULL. It may wait. */
TeselaStatus tesela_decoder_receive(TeselaDecoder* decoder, const TeselaPicture** picture);
/** Drops all pending pictures, as for a seek, and takes input again if it had ended. Headers stay
 * known, and received pictures stay valid. Go on with a key packet. */
TeselaStatus tesela_decoder_flush(TeselaDecoder* decoder);

/** Frees a picture from tesela_decoder_receive, with all that it points to. Any thread may call
 * this, even while the decoder works or after it is destroyed. Takes NULL too. */
void tesela_picture_release(const TeselaPicture* picture);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
