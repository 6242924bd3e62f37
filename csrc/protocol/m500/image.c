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

static void paint(uint8_t *planes, size_t row, size_t column, char letter) {
    ptrdiff_t lit = strchr(palette, letter) - palette;
    for (int plane = 0; plane < PLANES; plane++) {
        if (lit >> plane & 1) {
            planes[byte_index(plane, row, column)] |= bit_for(column);
        }
    }
}

bool m500_store_image(int id, const sign_image *image, sign_buffer *out, sign_failure *failure) {
    uint8_t planes[M500_IMAGE_SIZE] = {0};
    if (image->height > M500_HEIGHT) {
        return sign_fail(failure, SIGN_INVALID, "an image has %d rows at most", M500_HEIGHT);
    }
    if (image->width > M500_WIDTH) {
        return sign_fail(failure, SIGN_INVALID, "the image is wider than %d dots", M500_WIDTH);
    }
    for (size_t i = 0; i < image->width * image->height; i++) {
        paint(planes, i / image->width, i % image->width, image->dots[i]);
    }
    sign_put(out, SECTION_IMAGE);
    sign_put(out, '0' + id);
    sign_put_bytes(out, planes, sizeof planes);
    return true;
}

char m500_pixel_letter(const uint8_t *planes, size_t row, size_t column) {
    int lit = 0;
    for (int plane = 0; plane < PLANES; plane++) {
        lit |= ((planes[byte_index(plane, row, column)] & bit_for(column)) != 0) << plane;
    }
    return palette[lit];
}
