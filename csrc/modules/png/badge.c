#include "modules/png/badge.h"

#include <stdbool.h>
#include <stdlib.h>

/* From a row's first pixel of the badge's ink to just past its last. */
typedef struct {
    size_t left, right;
} span;

/* The counts are of pixels, but for the rows. */
typedef struct {
    size_t body, mark, lopsided_rows;
    sign_box mark_box;
} survey;

static size_t area_of(sign_box box) {
    return (box.right - box.left) * (box.bottom - box.top);
}

static int commonest_ink(const sign_sample *sample) {
    size_t counts[SIGN_INKS] = {0};
    for (size_t i = 0; i < sample->size.width * sample->size.height; i++) {
        counts[sample->inks[i]]++;
    }
    int commonest = SIGN_INK_LIGHT;
    for (int ink = commonest; ink < SIGN_INKS; ink++) {
        commonest = counts[ink] > counts[commonest] ? ink : commonest;
    }
    return commonest;
}

static span span_of(const uint8_t *row, sign_box box, int ink) {
    span found = {box.left, box.right};
    while (found.left < found.right && row[found.left] != ink) {
        found.left++;
    }
    while (found.left < found.right && row[found.right - 1] != ink) {
        found.right--;
    }
    return found;
}

static survey survey_of(const sign_sample *sample, sign_box box, int ink) {
    survey found = {.mark_box = {box.right, box.bottom, 0, 0}};
    for (size_t y = box.top; y < box.bottom; y++) {
        const uint8_t *row = sample->inks + y * sample->size.width;
        span inside = span_of(row, box, ink);
        size_t lean =
            (size_t)labs((long)(inside.left - box.left) - (long)(box.right - inside.right));
        found.lopsided_rows += lean * 20 > box.right - box.left;
        for (size_t x = inside.left; x < inside.right; x++) {
            if (row[x] == ink) {
                found.body++;
            } else {
                found.mark++;
                sign_box_include(&found.mark_box, x, y);
            }
        }
    }
    return found;
}

/* A frame is mostly hollow, and a bold letter is lopsided or fills less of its box than a disc. */
static bool is_badge_shaped(survey found, sign_box box) {
    return found.body * 2 > area_of(box) && (found.body + found.mark) * 4 > area_of(box) * 3 &&
           found.lopsided_rows * 10 < box.bottom - box.top;
}

/* A gap between letters reaches the edge, and the hole of a ring fills most of its own box. */
static bool has_mark(survey found, sign_box box) {
    sign_box mark = found.mark_box;
    return found.mark > 0 && mark.top > box.top && mark.bottom < box.bottom &&
           area_of(mark) * 12 > area_of(box) && found.mark * 10 < area_of(mark) * 7;
}

void sign_remove_badge(sign_sample *sample) {
    sign_box box = sign_ink_box(sample);
    int ink = commonest_ink(sample);
    survey found = survey_of(sample, box, ink);
    if (!is_badge_shaped(found, box) || !has_mark(found, box)) {
        return;
    }
    for (size_t y = box.top; y < box.bottom; y++) {
        uint8_t *row = sample->inks + y * sample->size.width;
        span inside = span_of(row, box, ink);
        for (size_t x = box.left; x < box.right; x++) {
            if (x < inside.left || x >= inside.right || row[x] == ink) {
                row[x] = SIGN_INK_NONE;
            } else if (row[x] == SIGN_INK_NONE) {
                row[x] = (uint8_t)ink;
            }
        }
    }
}
