#include "modules/png/ink.h"

#include <stdbool.h>
#include <stdlib.h>

enum {
    HALF = 128,          /* of a channel */
    LEAST_CONTRAST = 24, /* less is noise, as from a JPEG */
    LEAST_CHROMA = 40,   /* less is a tinted grey */
};

/* Where each hue ends, in degrees. */
static const struct {
    int end;
    sign_ink ink;
} hues[] = {
    {18, SIGN_INK_RED},   {44, SIGN_INK_ORANGE},  {70, SIGN_INK_YELLOW}, {180, SIGN_INK_GREEN},
    {255, SIGN_INK_BLUE}, {320, SIGN_INK_PURPLE}, {360, SIGN_INK_RED},
};

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int brightest(sign_pixel pixel) {
    return larger(pixel.red, larger(pixel.green, pixel.blue));
}

static int chroma(sign_pixel pixel) {
    return brightest(pixel) - smaller(pixel.red, smaller(pixel.green, pixel.blue));
}

static int contrast(sign_pixel pixel, sign_pixel ground) {
    if (ground.alpha == 0) {
        return pixel.alpha;
    }
    int gap = larger(abs(pixel.red - ground.red),
                     larger(abs(pixel.green - ground.green), abs(pixel.blue - ground.blue)));
    return gap * pixel.alpha / UINT8_MAX;
}

/* In degrees, for a pixel that is not grey. */
static int hue(sign_pixel pixel) {
    if (brightest(pixel) == pixel.red) {
        return (360 + 60 * (pixel.green - pixel.blue) / chroma(pixel)) % 360;
    }
    if (brightest(pixel) == pixel.green) {
        return 120 + 60 * (pixel.blue - pixel.red) / chroma(pixel);
    }
    return 240 + 60 * (pixel.red - pixel.green) / chroma(pixel);
}

/* On a plain ground, every grey is one ink, since its blurred edge passes through the others. */
static sign_ink ink_of(sign_pixel pixel, sign_pixel ground) {
    if (chroma(pixel) < LEAST_CHROMA) {
        bool is_light = brightest(pixel) > (ground.alpha == 0 ? HALF : brightest(ground));
        return is_light ? SIGN_INK_LIGHT : SIGN_INK_DARK;
    }
    int degrees = hue(pixel);
    size_t i = 0;
    while (degrees >= hues[i].end) {
        i++;
    }
    return hues[i].ink;
}

/* How many pixels of the edge are like this one. */
static size_t count_on_edge(const sign_sample *sample, sign_pixel like) {
    sign_size size = sample->size;
    size_t count = 0;
    for (size_t y = 0; y < size.height; y++) {
        bool is_whole = y == 0 || y + 1 == size.height || size.width == 1;
        for (size_t x = 0; x < size.width; x += is_whole ? 1 : size.width - 1) {
            count += contrast(sample->pixels[y * size.width + x], like) < LEAST_CONTRAST;
        }
    }
    return count;
}

/* Nothing, if a hundredth of the picture is transparent, or else the commonest on the edge of white
 * and the corners' colours. Ink may reach the edge too, so a colour with no hue counts for more. */
static sign_pixel find_ground(const sign_sample *sample) {
    size_t width = sample->size.width;
    size_t area = width * sample->size.height;
    size_t clear = 0;
    for (size_t i = 0; i < area; i++) {
        clear += sample->pixels[i].alpha < HALF;
    }
    sign_pixel ground = {0};
    if (clear * 100 > area) {
        return ground;
    }
    const sign_pixel *pixels = sample->pixels;
    const sign_pixel white = {UINT8_MAX, UINT8_MAX, UINT8_MAX, UINT8_MAX};
    const sign_pixel choices[] = {white, pixels[0], pixels[width - 1], pixels[area - width],
                                  pixels[area - 1]};
    size_t best = 0;
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        sign_pixel choice = choices[i];
        choice.alpha = choice.alpha < HALF ? 0 : UINT8_MAX;
        size_t score = count_on_edge(sample, choice) * (chroma(choice) < LEAST_CHROMA ? 4 : 1);
        if (score > best) {
            best = score;
            ground = choice;
        }
    }
    return ground;
}

/* False if nothing stands out from the ground. */
static bool mark_inks(sign_sample *sample, sign_pixel ground) {
    size_t area = sample->size.width * sample->size.height;
    int strongest = 0;
    for (size_t i = 0; i < area; i++) {
        strongest = larger(strongest, contrast(sample->pixels[i], ground));
    }
    int threshold = larger(LEAST_CONTRAST, strongest / 3);
    for (size_t i = 0; i < area; i++) {
        sign_pixel pixel = sample->pixels[i];
        bool is_ink = contrast(pixel, ground) >= threshold;
        sample->inks[i] = (uint8_t)(is_ink ? ink_of(pixel, ground) : SIGN_INK_NONE);
    }
    return strongest >= threshold;
}

/* Past the edge there is ground. A place before the first has wrapped round. */
static int ink_at(const sign_sample *sample, size_t x, size_t y) {
    bool is_inside = x < sample->size.width && y < sample->size.height;
    return is_inside ? sample->inks[y * sample->size.width + x] : SIGN_INK_NONE;
}

/* Whether an ink borders other inks far more than the ground, as letters on a badge do. */
static bool is_inlay(const sign_sample *sample, int ink) {
    size_t on_ground = 0;
    size_t on_ink = 0;
    for (size_t y = 0; y < sample->size.height; y++) {
        for (size_t x = 0; x < sample->size.width; x++) {
            if (ink_at(sample, x, y) != ink) {
                continue;
            }
            const int around[] = {ink_at(sample, x - 1, y), ink_at(sample, x + 1, y),
                                  ink_at(sample, x, y - 1), ink_at(sample, x, y + 1)};
            for (size_t i = 0; i < sizeof around / sizeof *around; i++) {
                on_ground += around[i] == SIGN_INK_NONE;
                on_ink += around[i] != SIGN_INK_NONE && around[i] != ink;
            }
        }
    }
    return on_ink > 3 * on_ground;
}

static void erase(sign_sample *sample, int ink) {
    for (size_t i = 0; i < sample->size.width * sample->size.height; i++) {
        if (sample->inks[i] == ink) {
            sample->inks[i] = SIGN_INK_NONE;
        }
    }
}

void sign_box_include(sign_box *box, size_t x, size_t y) {
    box->left = x < box->left ? x : box->left;
    box->top = y < box->top ? y : box->top;
    box->right = x >= box->right ? x + 1 : box->right;
    box->bottom = y >= box->bottom ? y + 1 : box->bottom;
}

sign_box sign_ink_box(const sign_sample *sample) {
    sign_box box = {sample->size.width, sample->size.height, 0, 0};
    for (size_t y = 0; y < sample->size.height; y++) {
        for (size_t x = 0; x < sample->size.width; x++) {
            if (ink_at(sample, x, y) != SIGN_INK_NONE) {
                sign_box_include(&box, x, y);
            }
        }
    }
    return box;
}

const char *sign_find_ink(sign_sample *sample) {
    sign_pixel ground = find_ground(sample);
    if (!mark_inks(sample, ground)) {
        return ground.alpha == 0 ? "nothing would be lit, since it is all transparent"
                                 : "nothing would be lit, since nothing stands out from its "
                                   "background";
    }
    /* An inlay borders another ink, so one is always left. */
    for (int ink = SIGN_INK_LIGHT; ink <= SIGN_INK_DARK; ink++) {
        if (is_inlay(sample, ink)) {
            erase(sample, ink);
        }
    }
    return NULL;
}
