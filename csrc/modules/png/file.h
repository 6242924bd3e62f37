/* Reads a PNG file with libpng, a row at a time, so memory does not grow with the picture. */
#ifndef SIGN_MODULES_PNG_FILE_H
#define SIGN_MODULES_PNG_FILE_H

#include "modules/png/drawing.h"
#include "modules/png/logo.h"

#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef struct {
    sign_drawing drawing;
    sign_logo logo;
    char problem[256]; /* in words that follow the file's name */
    sign_pixel row[SIGN_PNG_SIDE_LIMIT];
} sign_png;

/* Gives every pixel to `drawing` and `logo`, or else fills in `problem`.
 * It leaves nothing open or allocated. */
bool sign_read_png(const char *path, sign_size room, sign_png *out);

#pragma GCC visibility pop
#endif
