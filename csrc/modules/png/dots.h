/* Shrinks a picture to a sign's dots. Pixels may come in any order, and none is kept: each votes
 * for the colour of the dot that it falls on, so edges stay sharp. */
#ifndef SIGN_MODULES_PNG_DOTS_H
#define SIGN_MODULES_PNG_DOTS_H

#include "protocol/image.h"

#include <stdint.h>

#pragma GCC visibility push(hidden)

enum { SIGN_DOT_COLORS = sizeof SIGN_IMAGE_COLORS - 1 };

typedef struct {
    size_t width, height;
} sign_size;

typedef struct {
    sign_size source, grid;
    size_t zoom; /* a small picture grows by a whole factor, which keeps its pixels alike */
    uint32_t votes[SIGN_IMAGE_HEIGHT_LIMIT][SIGN_IMAGE_WIDTH_LIMIT][SIGN_DOT_COLORS];
} sign_dots;

/* No side may be 0, and the room must be within the limits of an image. */
void sign_dots_begin(sign_dots *dots, sign_size source, sign_size room);

/* Adds the RGBA pixels of row `y` that lie at `x`, `x + step` and so on. */
void sign_dots_add(sign_dots *dots, const uint8_t *pixels, size_t y, size_t x, size_t step);

/* The letter of a dot of the result, which is `zoom` times the size of `grid`. */
char sign_dots_letter(const sign_dots *dots, size_t row, size_t column);

#pragma GCC visibility pop
#endif
