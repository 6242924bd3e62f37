#include "protocol/tricolor/lines.h"

typedef struct {
    sign_message rest;
    tricolor_style style;
    const sign_item *item; /* the one being written */
    size_t written, cells;
    size_t indent; /* blank cells still to come before the first item */
} line;

static bool has_cell(const line *source) {
    return source->written < source->cells;
}

static bool enter_item(line *source, sign_failure *failure) {
    const sign_item *item = source->rest.begin++;
    if (tricolor_is_style(item)) {
        return tricolor_restyle(&source->style, item, failure);
    }
    if (item->kind > SIGN_ITEM_IMAGE) {
        return sign_fail(failure, SIGN_UNSUPPORTED,
                         "a line holds only text, colors, flashing, time and date, not %s",
                         sign_name_of(sign_item_kinds, (int)item->kind));
    }
    source->item = item;
    source->written = 0;
    return tricolor_count_cells(item, true, &source->cells, failure);
}

static bool seek_cell(line *source, sign_failure *failure) {
    while (!has_cell(source) && source->rest.begin < source->rest.end) {
        if (!enter_item(source, failure)) {
            return false;
        }
    }
    return true;
}

static void put_cell(tricolor_pen *pen, line *source) {
    if (source->indent > 0) {
        source->indent--;
        sign_put(pen->out, ' ');
    } else if (has_cell(source)) {
        tricolor_use_style(pen, source->style);
        sign_put(pen->out, tricolor_cell(source->item, source->written++));
    } else {
        sign_put(pen->out, ' ');
    }
}

static bool has_color(sign_message message) {
    return sign_find_item(message, SIGN_ITEM_COLOR) != message.end;
}

typedef struct {
    size_t cells, leading_spaces;
} extent;

static bool measure(line source, extent *size, sign_failure *failure) {
    *size = (extent){0};
    while (seek_cell(&source, failure)) {
        if (!has_cell(&source)) {
            return true;
        }
        bool is_space = tricolor_cell(source.item, source.written++) == ' ';
        size->leading_spaces += is_space && size->leading_spaces == size->cells;
        size->cells++;
    }
    return false;
}

/* A line's own leading spaces count towards it, so one that was centred by hand stays put. */
static size_t indent_within(extent own, extent other) {
    size_t taken = own.cells + own.leading_spaces;
    return other.cells > taken ? (other.cells - taken) / 2 : 0;
}

/* The sign centres both lines as one block, which leaves the shorter at the block's left. */
static bool center(line *upper, line *lower, sign_failure *failure) {
    extent top;
    extent bottom;
    if (!measure(*upper, &top, failure) || !measure(*lower, &bottom, failure)) {
        return false;
    }
    upper->indent = indent_within(top, bottom);
    lower->indent = indent_within(bottom, top);
    return true;
}

bool tricolor_put_lines(tricolor_pen *pen, tricolor_style style, sign_message top,
                        sign_message bottom, bool centered) {
    if (style.color == 0 && (has_color(top) || has_color(bottom))) {
        style.color = ASSUMED_COLOR;
    }
    line upper = {.rest = top, .style = style};
    line lower = {.rest = bottom, .style = style};
    if (centered && !center(&upper, &lower, pen->failure)) {
        return false;
    }
    if (pen->cells % 2 == 1) {
        sign_put(pen->out, ' ');
        pen->cells++;
    }
    while (seek_cell(&upper, pen->failure) && seek_cell(&lower, pen->failure)) {
        if (!has_cell(&upper) && !has_cell(&lower)) {
            return true;
        }
        put_cell(pen, &upper);
        put_cell(pen, &lower);
    }
    return false;
}
