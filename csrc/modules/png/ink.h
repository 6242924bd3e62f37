/* Tells a logo's ink from its ground. */
#ifndef SIGN_MODULES_PNG_INK_H
#define SIGN_MODULES_PNG_INK_H

#include "modules/png/dots.h"

#pragma GCC visibility push(hidden)

enum { SIGN_SAMPLE_SIDE = 1024 };

typedef enum {
    SIGN_INK_NONE,
    SIGN_INK_LIGHT, /* these two have no hue */
    SIGN_INK_DARK,
    SIGN_INK_RED,
    SIGN_INK_ORANGE,
    SIGN_INK_YELLOW,
    SIGN_INK_GREEN,
    SIGN_INK_BLUE,
    SIGN_INK_PURPLE,
    SIGN_INKS
} sign_ink;

/* Both lists go row by row from the top, `size.width` to a row. */
typedef struct {
    sign_size size;
    sign_pixel pixels[SIGN_SAMPLE_SIDE * SIGN_SAMPLE_SIDE];
    uint8_t inks[SIGN_SAMPLE_SIDE * SIGN_SAMPLE_SIDE];
} sign_sample;

/* `right` and `bottom` lie outside it. */
typedef struct {
    size_t left, top, right, bottom;
} sign_box;

/* Widens the box to hold a pixel. */
void sign_box_include(sign_box *box, size_t x, size_t y);

/* Fills in `inks` and returns NULL, or says why there is no ink. */
const char *sign_find_ink(sign_sample *sample);

/* The smallest box that holds all the ink. There must be some. */
sign_box sign_ink_box(const sign_sample *sample);

#pragma GCC visibility pop
#endif
