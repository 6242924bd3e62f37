/* Shrinks a picture to a sign's dots. Pixels may come in any order, and none is kept: each votes
 * for the colour of the dot that it falls on, so edges stay sharp. */
#ifndef SIGN_MODULES_PNG_DOTS_H
#define SIGN_MODULES_PNG_DOTS_H

#include "protocol/image.h"

#include <stdint.h>

#pragma GCC visibility push(hidden)

enum { SIGN_PNG_SIDE_LIMIT = 8192, SIGN_DOT_COLORS = sizeof SIGN_IMAGE_COLORS - 1 };

/* Not premultiplied. */
typedef struct {
    uint8_t red, green, blue, alpha;
} sign_pixel;

typedef struct {
    size_t width, height;
} sign_size;

typedef struct {
    sign_size grid;
    size_t zoom; /* a small picture grows by a whole factor, which keeps its pixels alike */
    uint32_t votes[SIGN_IMAGE_HEIGHT_LIMIT][SIGN_IMAGE_WIDTH_LIMIT][SIGN_DOT_COLORS];
    uint8_t colors[SIGN_IMAGE_HEIGHT_LIMIT][SIGN_IMAGE_WIDTH_LIMIT];
    uint8_t row_of[SIGN_PNG_SIDE_LIMIT], column_of[SIGN_PNG_SIDE_LIMIT];
    size_t lit_count;
} sign_dots;

/* No side may be 0 or past the limit, and the room must be within the limits of an image. */
void sign_dots_begin(sign_dots *dots, sign_size source, sign_size room);

/* The colour is a place in SIGN_IMAGE_COLORS. */
void sign_dots_add(sign_dots *dots, size_t x, size_t y, int color);

/* The share of a grid dot's pixels that are not black, from 0 to 1. */
double sign_dots_coverage(const sign_dots *dots, size_t row, size_t column);

/* Gives a grid dot the commonest colour of those pixels. Until then it is off. */
void sign_dots_light(sign_dots *dots, size_t row, size_t column);

/* The letter of a dot of the result, which is `zoom` times the size of `grid`. */
char sign_dots_letter(const sign_dots *dots, size_t row, size_t column);

#pragma GCC visibility pop
#endif
