/* Reads a picture as it is: whole, and each pixel as the nearest of the sign's colours. It also
 * tells whether the picture was drawn for that. Pixels may come in any order, and none is kept. */
#ifndef SIGN_MODULES_PNG_DRAWING_H
#define SIGN_MODULES_PNG_DRAWING_H

#include "modules/png/dots.h"

#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef struct {
    sign_size size;
    sign_dots dots;
    bool has_other_colors;
    uint64_t row_hashes[SIGN_PNG_SIDE_LIMIT], column_hashes[SIGN_PNG_SIDE_LIMIT];
} sign_drawing;

/* The sizes are as for sign_dots_begin. */
void sign_drawing_begin(sign_drawing *drawing, sign_size size, sign_size room);

/* Adds the pixels of row `y` that lie at `x`, `x + step` and so on. */
void sign_drawing_add(sign_drawing *drawing, const sign_pixel *pixels, size_t y, size_t x,
                      size_t step);

/* Lights `dots`, once every pixel is added. */
void sign_drawing_finish(sign_drawing *drawing);

/* Whether a finished drawing shows something, has only the sign's colours, and is made of equal
 * squares for which the room has a dot each. */
bool sign_drawing_fits(const sign_drawing *drawing, sign_size room);

#pragma GCC visibility pop
#endif
