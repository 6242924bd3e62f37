#include "modules/png/dots.h"

#include <string.h>

static size_t scale(size_t length, size_t to, size_t from) {
    size_t rounded = (length * to + from / 2) / from;
    return rounded > 0 ? rounded : 1;
}

/* The dot that the middle of a pixel falls on. */
static uint8_t dot_at(size_t pixel, size_t pixels, size_t dots) {
    return (uint8_t)((2 * pixel + 1) * dots / (2 * pixels));
}

void sign_dots_begin(sign_dots *dots, sign_size source, sign_size room) {
    memset(dots, 0, sizeof *dots);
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
    for (size_t x = 0; x < source.width; x++) {
        dots->column_of[x] = dot_at(x, source.width, dots->grid.width);
    }
    for (size_t y = 0; y < source.height; y++) {
        dots->row_of[y] = dot_at(y, source.height, dots->grid.height);
    }
}

void sign_dots_add(sign_dots *dots, size_t x, size_t y, int color) {
    dots->votes[dots->row_of[y]][dots->column_of[x]][color]++;
}

double sign_dots_coverage(const sign_dots *dots, size_t row, size_t column) {
    const uint32_t *votes = dots->votes[row][column];
    uint32_t lit = 0;
    for (int color = 1; color < SIGN_DOT_COLORS; color++) {
        lit += votes[color];
    }
    return lit == 0 ? 0 : (double)lit / (lit + votes[0]);
}

void sign_dots_light(sign_dots *dots, size_t row, size_t column) {
    const uint32_t *votes = dots->votes[row][column];
    uint8_t commonest = 1;
    for (int color = 1; color < SIGN_DOT_COLORS; color++) {
        commonest = votes[color] > votes[commonest] ? (uint8_t)color : commonest;
    }
    dots->colors[row][column] = commonest;
    dots->lit_count++;
}

char sign_dots_letter(const sign_dots *dots, size_t row, size_t column) {
    return SIGN_IMAGE_COLORS[dots->colors[row / dots->zoom][column / dots->zoom]];
}
