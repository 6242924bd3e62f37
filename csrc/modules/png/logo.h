/* Reads a picture that was made for a page or a screen: it leaves the ground off, crops the
 * margins, and lights the ink by its hue. The ground is known only at the end, so it keeps the
 * pixels, or an even sample of a large picture's. They may come in any order. */
#ifndef SIGN_MODULES_PNG_LOGO_H
#define SIGN_MODULES_PNG_LOGO_H

#include "modules/png/dots.h"
#include "modules/png/ink.h"

#pragma GCC visibility push(hidden)

typedef struct {
    sign_size source;
    size_t spacing; /* of the sample, in pixels; a power of 2 */
    sign_dots dots;
    sign_sample sample;
} sign_logo;

/* The size is as for sign_dots_begin. */
void sign_logo_begin(sign_logo *logo, sign_size source);

/* Adds the pixels of row `y` that lie at `x`, `x + step` and so on. */
void sign_logo_add(sign_logo *logo, const sign_pixel *pixels, size_t y, size_t x, size_t step);

/* Once every pixel is added, lights `dots` and returns NULL, or says why none would be lit. */
const char *sign_logo_finish(sign_logo *logo, sign_size room);

#pragma GCC visibility pop
#endif
