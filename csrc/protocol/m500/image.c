#include "protocol/m500/wire.h"

enum { PLANES = 4, ROW_SIZE = M500_WIDTH / 8, PLANE_SIZE = M500_HEIGHT * ROW_SIZE };

/* Indexed by the planes that are lit: 1 and 2 are the red ones, 4 and 8 the green. */
static const char palette[] = ".r?Rgy?o????GO?Y";

static size_t byte_index(int plane, size_t row, size_t column) {
    return (size_t)plane * PLANE_SIZE + row * ROW_SIZE + column / 8;
}

static uint8_t bit_for(size_t column) {
    return (uint8_t)(0x80U >> (column % 8));
}

/* -1 for a letter that is no colour. */
static int planes_for(int letter) {
    const char *found = memchr(palette, letter == ' ' ? '.' : letter, sizeof palette - 1);
    return found == NULL || letter == '?' ? -1 : (int)(found - palette);
}

bool m500_paint_row(m500_image *image, size_t row, sign_bytes letters, sign_failure *failure) {
    if (row >= M500_HEIGHT) {
        return sign_fail(failure, SIGN_INVALID, "an image has %d rows at most", M500_HEIGHT);
    }
    for (size_t column = 0; column < letters.size; column++) {
        int lit = planes_for(letters.data[column]);
        if (column == M500_WIDTH) {
            return sign_fail(failure, SIGN_INVALID, "row %zu of the image is wider than %d dots",
                             row + 1, M500_WIDTH);
        }
        if (lit < 0) {
            return sign_fail(failure, SIGN_INVALID,
                             "row %zu, column %zu of the image is no color: use R, G, Y, O, their "
                             "small letters, or \".\" for black",
                             row + 1, column + 1);
        }
        for (int plane = 0; plane < PLANES; plane++) {
            if (lit >> plane & 1) {
                image->planes[byte_index(plane, row, column)] |= bit_for(column);
            }
        }
    }
    return true;
}

char m500_pixel_letter(const uint8_t *planes, size_t row, size_t column) {
    int lit = 0;
    for (int plane = 0; plane < PLANES; plane++) {
        lit |= ((planes[byte_index(plane, row, column)] & bit_for(column)) != 0) << plane;
    }
    return palette[lit];
}
