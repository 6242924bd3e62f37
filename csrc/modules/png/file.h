/* Reads a PNG file with libpng, a row at a time, so memory does not grow with the picture. */
#ifndef SIGN_MODULES_PNG_FILE_H
#define SIGN_MODULES_PNG_FILE_H

#include "modules/png/dots.h"

#include <stdbool.h>

#pragma GCC visibility push(hidden)

enum { SIGN_PNG_SIDE_LIMIT = 8192 };

typedef struct {
    sign_dots dots;
    char problem[256]; /* in words that follow the file's name */
    uint8_t row[SIGN_PNG_SIDE_LIMIT * 4];
} sign_png;

/* Fills in `dots`, or else `problem`. It leaves nothing open or allocated. */
bool sign_read_png(const char *path, sign_size room, sign_png *out);

#pragma GCC visibility pop
#endif
