#include "modules/png/drawing.h"

#include <limits.h>
#include <string.h>

/* How far a pixel may be from a colour and still be meant as it. People choose shades by eye,
 * but what is far from black is dark ink. */
enum { COLOR_TOLERANCE = 76, BLACK_TOLERANCE = 36 };

/* In the order of SIGN_IMAGE_COLORS. None has any blue. */
static const struct {
    int red, green;
} colors[SIGN_DOT_COLORS] = {
    {0, 0}, {255, 0}, {0, 255}, {255, 255}, {255, 128}, {128, 0}, {0, 128}, {128, 128}, {128, 64},
};

void sign_drawing_begin(sign_drawing *drawing, sign_size size, sign_size room) {
    memset(drawing, 0, sizeof *drawing);
    drawing->size = size;
    sign_dots_begin(&drawing->dots, size, room);
}

/* What is transparent lets the unlit sign through. */
static int nearest_color(sign_pixel pixel, bool *is_far) {
    int red = pixel.red * pixel.alpha / UINT8_MAX;
    int green = pixel.green * pixel.alpha / UINT8_MAX;
    int blue = pixel.blue * pixel.alpha / UINT8_MAX;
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
    int tolerance = nearest == 0 ? BLACK_TOLERANCE : COLOR_TOLERANCE;
    *is_far = least + blue * blue > tolerance * tolerance;
    return nearest;
}

/* A line's hash is the sum of these, which does not depend on their order. */
static uint64_t hash(size_t place, int color) {
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    uint64_t bits = (place * SIGN_DOT_COLORS + (size_t)color + 1) * golden_ratio;
    bits = (bits ^ (bits >> 32U)) * golden_ratio;
    return bits ^ (bits >> 32U);
}

void sign_drawing_add(sign_drawing *drawing, const sign_pixel *pixels, size_t y, size_t x,
                      size_t step) {
    int color = -1;
    for (; x < drawing->size.width; x += step, pixels++) {
        if (color < 0 || memcmp(pixels, pixels - 1, sizeof *pixels) != 0) {
            bool is_far = false;
            color = nearest_color(*pixels, &is_far);
            drawing->has_other_colors |= is_far;
        }
        sign_dots_add(&drawing->dots, x, y, color);
        if (!drawing->has_other_colors) {
            drawing->row_hashes[y] += hash(x, color);
            drawing->column_hashes[x] += hash(y, color);
        }
    }
}

void sign_drawing_finish(sign_drawing *drawing) {
    sign_dots *dots = &drawing->dots;
    for (size_t row = 0; row < dots->grid.height; row++) {
        for (size_t column = 0; column < dots->grid.width; column++) {
            if (sign_dots_coverage(dots, row, column) >= 0.5) {
                sign_dots_light(dots, row, column);
            }
        }
    }
}

static size_t gcd(size_t a, size_t b) {
    while (b != 0) {
        size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The largest number that divides the length of every run of equal lines. */
static size_t common_run(const uint64_t *hashes, size_t count) {
    size_t run = count;
    for (size_t line = 1; line < count; line++) {
        if (hashes[line] != hashes[line - 1]) {
            run = gcd(run, line);
        }
    }
    return run;
}

bool sign_drawing_fits(const sign_drawing *drawing, sign_size room) {
    if (drawing->has_other_colors || drawing->dots.lit_count == 0) {
        return false;
    }
    sign_size size = drawing->size;
    size_t square = gcd(common_run(drawing->row_hashes, size.height),
                        common_run(drawing->column_hashes, size.width));
    return size.width <= room.width * square && size.height <= room.height * square;
}
