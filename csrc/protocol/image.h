/* A picture for any sign, at its own size. Each encoder refuses one that its sign cannot hold. */
#ifndef SIGN_PROTOCOL_IMAGE_H
#define SIGN_PROTOCOL_IMAGE_H

#include <stddef.h>

/* No sign holds a larger one. */
enum { SIGN_IMAGE_WIDTH_LIMIT = 255, SIGN_IMAGE_HEIGHT_LIMIT = 31 };

/* Black; red, green, yellow and orange; and the dark forms of those four. */
#define SIGN_IMAGE_COLORS ".RGYOrgyo"

typedef struct {
    size_t width, height; /* either may be 0 */
    char dots[];          /* row by row from the top, each one of SIGN_IMAGE_COLORS */
} sign_image;

#endif
