#include "modules/png/dots.h"

#include <limits.h>
#include <string.h>

enum { PIXEL_SIZE = 4 };

/* In the order of SIGN_IMAGE_COLORS. None has any blue, so a pixel's blue decides nothing. */
static const struct {
    int red, green;
} colors[SIGN_DOT_COLORS] = {
    {0, 0}, {255, 0}, {0, 255}, {255, 255}, {255, 128}, {128, 0}, {0, 128}, {128, 128}, {128, 64},
};

static size_t scale(size_t length, size_t to, size_t from) {
    size_t rounded = (length * to + from / 2) / from;
    return rounded > 0 ? rounded : 1;
}

void sign_dots_begin(sign_dots *dots, sign_size source, sign_size room) {
    memset(dots, 0, sizeof *dots);
    dots->source = source;
    if (source.width * room.height > source.height * room.width) {
        dots->zoom = room.width / source.width;
        dots->grid = (sign_size){room.width, scale(source.height, room.width, source.width)};
    } else {
        dots->zoom = room.height / source.height;
        dots->grid = (sign_size){scale(source.width, room.height, source.height), room.height};
    }
    if (dots->zoom > 0) {
        dots->grid = source;
    } else {
        dots->zoom = 1;
    }
}

/* What is transparent lets the unlit sign through. */
static int nearest_color(const uint8_t *pixel) {
    int red = pixel[0] * pixel[3] / UINT8_MAX;
    int green = pixel[1] * pixel[3] / UINT8_MAX;
    int nearest = 0;
    int least = INT_MAX;
    for (int color = 0; color < SIGN_DOT_COLORS; color++) {
        int red_gap = red - colors[color].red;
        int green_gap = green - colors[color].green;
        int distance = red_gap * red_gap + green_gap * green_gap;
        if (distance < least) {
            least = distance;
            nearest = color;
        }
    }
    return nearest;
}

/* The dot that the middle of a pixel falls on. */
static size_t dot_at(size_t pixel, size_t pixels, size_t dots) {
    return (uint32_t)((2 * pixel + 1) * dots) / (uint32_t)(2 * pixels);
}

void sign_dots_add(sign_dots *dots, const uint8_t *pixels, size_t y, size_t x, size_t step) {
    size_t row = dot_at(y, dots->source.height, dots->grid.height);
    int color = -1;
    for (; x < dots->source.width; x += step, pixels += PIXEL_SIZE) {
        if (color < 0 || memcmp(pixels, pixels - PIXEL_SIZE, PIXEL_SIZE) != 0) {
            color = nearest_color(pixels);
        }
        dots->votes[row][dot_at(x, dots->source.width, dots->grid.width)][color]++;
    }
}

/* The colours count together against black, or a shaded shape would lose its dots. */
char sign_dots_letter(const sign_dots *dots, size_t row, size_t column) {
    const uint32_t *votes = dots->votes[row / dots->zoom][column / dots->zoom];
    uint32_t lit = 0;
    int commonest = 1;
    for (int color = 1; color < SIGN_DOT_COLORS; color++) {
        lit += votes[color];
        commonest = votes[color] > votes[commonest] ? color : commonest;
    }
    return SIGN_IMAGE_COLORS[lit >= votes[0] ? commonest : 0];
}
