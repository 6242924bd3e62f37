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

/* Each file has an image of its own, so that showing one never changes another file. */
bool m500_show_image(const m500_settings *settings, bool erase, int number, const sign_image *image,
                     sign_buffer *out, sign_failure *failure) {
    enum { SECTION_SIZE = M500_IMAGE_SIZE + 2 };
    int id = number - 1;
    if (id > M500_IMAGE_LIMIT) {
        return sign_fail(failure, SIGN_INVALID,
                         "show puts an image in files 1 to %d only: for file %d, store it with "
                         "set_image, and show <image 0>",
                         M500_IMAGE_LIMIT + 1, number);
    }
    const sign_item item = {.kind = SIGN_ITEM_IMAGE, .number = id};
    uint8_t file_bytes[SECTION_SIZE];
    uint8_t image_bytes[SECTION_SIZE];
    sign_buffer file = SIGN_BUFFER(file_bytes);
    sign_buffer stored = SIGN_BUFFER(image_bytes);
    if (!m500_file(settings, number, (sign_message){&item, &item + 1}, &file, failure) ||
        !m500_store_image(id, image, &stored, failure)) {
        return false;
    }
    const sign_bytes sections[] = {sign_buffer_bytes(&file), sign_buffer_bytes(&stored)};
    return m500_packet(settings, erase, sections, 2, out, failure);
}
