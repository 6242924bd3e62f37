#include "modules/png/logo.h"

#include "modules/png/badge.h"

/* Places in SIGN_IMAGE_COLORS. */
static const uint8_t color_of_ink[SIGN_INKS] = {
    [SIGN_INK_RED] = 1,    [SIGN_INK_PURPLE] = 1, [SIGN_INK_GREEN] = 2, [SIGN_INK_BLUE] = 2,
    [SIGN_INK_YELLOW] = 3, [SIGN_INK_LIGHT] = 3,  [SIGN_INK_DARK] = 3,  [SIGN_INK_ORANGE] = 4,
};

void sign_logo_begin(sign_logo *logo, sign_size source) {
    size_t spacing = 1;
    while (source.width > spacing * SIGN_SAMPLE_SIDE ||
           source.height > spacing * SIGN_SAMPLE_SIDE) {
        spacing *= 2;
    }
    logo->source = source;
    logo->spacing = spacing;
    logo->sample.size = (sign_size){(source.width + spacing - 1) / spacing,
                                    (source.height + spacing - 1) / spacing};
}

void sign_logo_add(sign_logo *logo, const sign_pixel *pixels, size_t y, size_t x, size_t step) {
    size_t mask = logo->spacing - 1;
    if ((y & mask) != 0) {
        return;
    }
    sign_pixel *row = logo->sample.pixels + y / logo->spacing * logo->sample.size.width;
    for (; x < logo->source.width; x += step, pixels++) {
        if ((x & mask) == 0) {
            row[x / logo->spacing] = *pixels;
        }
    }
}

static void shrink(const sign_sample *sample, sign_box box, sign_size room, sign_dots *dots) {
    sign_dots_begin(dots, (sign_size){box.right - box.left, box.bottom - box.top}, room);
    for (size_t y = box.top; y < box.bottom; y++) {
        for (size_t x = box.left; x < box.right; x++) {
            int color = color_of_ink[sample->inks[y * sample->size.width + x]];
            sign_dots_add(dots, x - box.left, y - box.top, color);
        }
    }
}

/* Of the dots that are at most `reach` rows and columns from this one. */
static double fullest_coverage(const sign_dots *dots, size_t row, size_t column, size_t reach) {
    double fullest = 0;
    size_t top = row > reach ? row - reach : 0;
    size_t left = column > reach ? column - reach : 0;
    for (size_t y = top; y <= row + reach && y < dots->grid.height; y++) {
        for (size_t x = left; x <= column + reach && x < dots->grid.width; x++) {
            double coverage = sign_dots_coverage(dots, y, x);
            fullest = coverage > fullest ? coverage : fullest;
        }
    }
    return fullest;
}

/* Pushing a dot's coverage away from its neighbours' keeps strokes and gaps that are thinner than
 * a dot. At the border, a dot stands in for its missing neighbour. */
static double sharpened_coverage(const sign_dots *dots, size_t row, size_t column) {
    double own = sign_dots_coverage(dots, row, column);
    double around = sign_dots_coverage(dots, row - (row > 0), column) +
                    sign_dots_coverage(dots, row + (row + 1 < dots->grid.height), column) +
                    sign_dots_coverage(dots, row, column - (column > 0)) +
                    sign_dots_coverage(dots, row, column + (column + 1 < dots->grid.width));
    return own + (own - around / 4);
}

/* A dot is measured against those near it, so that thin letters show beside a solid emblem. The
 * fullest of all is always lit. */
static void light(sign_dots *dots) {
    double least = fullest_coverage(dots, 0, 0, SIGN_IMAGE_WIDTH_LIMIT) / 4;
    for (size_t row = 0; row < dots->grid.height; row++) {
        for (size_t column = 0; column < dots->grid.width; column++) {
            double coverage = sharpened_coverage(dots, row, column);
            if (coverage >= least && coverage >= 0.6 * fullest_coverage(dots, row, column, 2)) {
                sign_dots_light(dots, row, column);
            }
        }
    }
}

const char *sign_logo_finish(sign_logo *logo, sign_size room) {
    const char *problem = sign_find_ink(&logo->sample);
    if (problem != NULL) {
        return problem;
    }
    sign_remove_badge(&logo->sample);
    shrink(&logo->sample, sign_ink_box(&logo->sample), room, &logo->dots);
    light(&logo->dots);
    return NULL;
}
