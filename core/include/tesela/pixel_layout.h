/* Tesela: pictures in any pixel format. The rules at the top of tesela.h hold here too.
 *
 * Without this header, a picture has one plane for each component, as TeselaVideo says. A pixel
 * layout describes any other arrangement. With the Tesela format and the option lossless, every bit
 * of such a picture comes back.
 */
#ifndef TESELA_PIXEL_LAYOUT_H
#define TESELA_PIXEL_LAYOUT_H

/* NOLINTBEGIN(modernize-*): this header is C. */
#include "tesela.h"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/** What the components mean, in their order. Alpha may follow in the first three. */
typedef enum TeselaPixelModel {
  TESELA_PIXELS_YUV = 0, /**< Y, Cb and Cr, or grey alone. */
  TESELA_PIXELS_RGB = 1,
  TESELA_PIXELS_XYZ = 2,
  /** One index, in plane 0. Plane 1 is 256 colours: each a uint32_t, with the bytes 0xAARRGGBB. */
  TESELA_PIXELS_PALETTE = 3,
  /** One component. The name gives the colours of the top left two by two samples, row by row. */
  TESELA_PIXELS_BAYER_RGGB = 4,
  TESELA_PIXELS_BAYER_BGGR = 5,
  TESELA_PIXELS_BAYER_GRBG = 6,
  TESELA_PIXELS_BAYER_GBRG = 7,
  TESELA_PIXELS_INVERTED_GREY = 8 /**< One component, in which 0 is white. */
} TeselaPixelModel;

/** Sample x of a row lies in the word at byte `offset + x / per_word * step`. Its lowest bit is bit
 * `shift - x % per_word * 8 * word_size / per_word` of that word. The component needs `step` bytes
 * of the row for each word, and a row is as long as the most that a component needs. */
typedef struct TeselaComponent {
  int32_t plane;     /**< 0 to 3. Components that share one have the same number of rows. */
  int32_t step;      /**< 1 to 32, and at least `offset + word_size`. */
  int32_t offset;    /**< In bytes. */
  int32_t word_size; /**< 1, 2 or 4 bytes. */
  int32_t per_word;  /**< 1, 2, 4 or 8 samples. */
  int32_t shift;
  /** 1 to 16 bits, or 32 in all components of grey or RGB. Floats have all 16, or all 32. */
  int32_t depth;
} TeselaComponent;

typedef struct TeselaPixelLayout {
  size_t struct_size;
  /** Yours to choose, of a-z, 0-9 and _, and ended by a zero. It tells equal layouts apart, and
   * stands in messages. FFmpeg's name for the format goes here. */
  char name[32];
  TeselaPixelModel model;
  int32_t is_float;      /**< Not 0 for IEEE 754 numbers: grey or RGB, with or without alpha. */
  int32_t is_big_endian; /**< The order of the bytes in each word. */
  /** By how many bits Cb and Cr shift the picture's size, rounding up: 0 to 2, and 0 or 1 down. A
   * shift of 2 across goes with 0 or 2 down. */
  int32_t chroma_shift_x;
  int32_t chroma_shift_y;
  int32_t component_count; /**< 1 to 4. */
  TeselaComponent components[4];

  /* The decoder sets the rest; the encoder does not read it. */
  /** Not 0 if TeselaVideo can describe the same samples, so that pictures have `planes` too. */
  int32_t has_planar_twin;
  int32_t padding; /**< So that a new field changes `struct_size`. */
} TeselaPixelLayout;

/** Before open, says how the planes of the pictures that you will send are laid out. It is copied.
 *
 * With the Tesela format and lossless or max-error, the pictures are kept in that layout, and so
 * are reconstructions. Of the TeselaVideo, `chroma`, the depths and `has_alpha` are then not read.
 * max-error above 0 is refused for palettes and floats.
 *
 * Otherwise they are converted to the format that the TeselaVideo gives, with a warning at open if
 * that loses anything. It must have no alpha, and at least the layout's chroma resolution. RGB,
 * palettes and mosaics become G, B and R; XYZ becomes Y, Cb and Cr of BT.601 in limited range. */
TeselaStatus tesela_encoder_set_pixel_layout(TeselaEncoder* encoder,
                                             const TeselaPixelLayout* layout);

/** Promises that you will look at each picture's layout. Until then, pictures that TeselaVideo
 * cannot describe, such as those of floats, give TESELA_ERROR_UNSUPPORTED. From then on they come
 * with `planes` of NULL, and with the nearest chroma format and the first component's depth.
 * Pictures that it can describe, such as those of packed RGB, have their planes either way. */
void tesela_decoder_accept_pixel_layouts(TeselaDecoder* decoder);
/** The layout that goes with tesela_decoder_video, or NULL if the encoder was given none. The
 * decoder owns the result and keeps it until the next call of this function. */
const TeselaPixelLayout* tesela_decoder_pixel_layout(TeselaDecoder* decoder);

/** The layout of a picture from tesela_decoder_receive, or NULL if the encoder was given none. It
 * belongs to the picture. Any thread may call this. */
const TeselaPixelLayout* tesela_picture_pixel_layout(const TeselaPicture* picture);
/** Writes a picture from tesela_decoder_receive into your planes, in its layout. Strides are in
 * bytes. Gives TESELA_ERROR_INVALID_ARGUMENT if it has no layout, or if a plane is NULL or its
 * stride holds no row. Any thread may call this. */
TeselaStatus tesela_picture_pack(const TeselaPicture* picture, uint8_t* const planes[4],
                                 const ptrdiff_t strides[4]);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
