#include "protocol/tricolor/lines.h"
#include "protocol/tricolor/pen.h"

typedef struct {
    tricolor_pen pen;
    tricolor_style style;
    bool wants_double; /* what the message asked for */
    bool sent_double;  /* what the sign was last told: scrolling lines change it too */
    int effect;        /* of this frame, as sent */
    bool doubled;      /* lines turned the effect into its double form */
    int ending;
} writer;

/* 0 for an effect without one. */
static int double_form(int effect) {
    switch (effect) {
    case JUMP:
    case DOUBLE_JUMP:
        return DOUBLE_JUMP;
    case UP:
    case DOUBLE_UP:
        return DOUBLE_UP;
    case DOWN:
    case DOUBLE_DOWN:
        return DOUBLE_DOWN;
    case OPEN:
    case DOUBLE_OPEN:
        return DOUBLE_OPEN;
    default:
        return 0;
    }
}

static void send_line_mode(writer *w, bool is_double) {
    sign_put(w->pen.out, is_double ? DOUBLE : SINGLE);
    w->sent_double = is_double;
    w->pen.cells = 0;
}

static void use_line_mode(writer *w, bool is_double) {
    if (w->sent_double != is_double) {
        send_line_mode(w, is_double);
    }
}

static bool put_visible(writer *w, const sign_item *item) {
    size_t count = 0;
    bool small = w->wants_double || double_form(w->effect) == w->effect;
    if (!tricolor_count_cells(item, small, &count, w->pen.failure)) {
        return false;
    }
    if (w->doubled && !w->wants_double) {
        if (sign_item_is_lit(item)) {
            return sign_fail(w->pen.failure, SIGN_UNSUPPORTED,
                             "a block that holds lines cannot hold other text: start a new frame");
        }
        return true;
    }
    use_line_mode(w, w->wants_double);
    tricolor_use_style(&w->pen, w->style);
    if (item->kind == SIGN_ITEM_TEXT) {
        sign_put_bytes(w->pen.out, item->text.data, count);
    } else {
        sign_put_repeated(w->pen.out, tricolor_cell(item, 0), count);
    }
    w->pen.cells += count;
    return true;
}

static bool put_style(writer *w, const sign_item *item) {
    if (!tricolor_restyle(&w->style, item, w->pen.failure)) {
        return false;
    }
    if (item->kind == SIGN_ITEM_COLOR) {
        w->pen.color = 0; /* so that it goes out even if it changes nothing */
    }
    tricolor_use_style(&w->pen, w->style);
    return true;
}

static void put_pause(writer *w, double seconds) {
    if (seconds > 0) {
        double bounded = seconds < SIGN_PACKET_LIMIT ? seconds : SIGN_PACKET_LIMIT;
        size_t count = (size_t)(bounded * PAUSES_PER_SECOND + 0.5);
        sign_put_repeated(w->pen.out, PAUSE, count > 0 ? count : 1);
    }
}

static bool choose_ending(writer *w, const sign_item *item) {
    if (w->effect == NO_BLOCK) {
        return sign_fail(w->pen.failure, SIGN_UNSUPPORTED, "text that scrolls cannot be aligned");
    }
    w->ending = sign_value_of(tricolor_alignments, item->name);
    if (w->ending < 0) {
        return sign_refuse_item(item, w->pen.failure);
    }
    return true;
}

static bool put_item(writer *w, const sign_item *item) {
    switch (item->kind) {
    case SIGN_ITEM_FRAME:
        return true;
    case SIGN_ITEM_ALIGN:
        return choose_ending(w, item);
    case SIGN_ITEM_PAUSE:
        put_pause(w, item->number);
        return true;
    case SIGN_ITEM_FREEZE:
        sign_put(w->pen.out, FREEZE);
        return true;
    case SIGN_ITEM_DOUBLE:
    case SIGN_ITEM_SINGLE:
        w->wants_double = item->kind == SIGN_ITEM_DOUBLE;
        send_line_mode(w, w->wants_double);
        return true;
    case SIGN_ITEM_TEXT:
        if (item->text.size == 0) {
            return true;
        }
        return put_visible(w, item);
    default:
        return tricolor_is_style(item) ? put_style(w, item) : put_visible(w, item);
    }
}

/* Takes everything from the LINES item at the head of `rest` through its end. */
static bool put_lines(writer *w, sign_message *rest, bool centered) {
    sign_message top = {rest->begin + 1, sign_find_item(*rest, SIGN_ITEM_BOTTOM)};
    const sign_item *end = sign_find_item((sign_message){top.end, rest->end}, SIGN_ITEM_LINES_END);
    if (end == rest->end) {
        return sign_fail(w->pen.failure, SIGN_UNSUPPORTED, "a line cannot hold a frame");
    }
    if (w->effect == NO_BLOCK) {
        use_line_mode(w, true);
    }
    rest->begin = end + 1;
    if (!tricolor_put_lines(&w->pen, w->style, top, (sign_message){top.end + 1, end}, centered)) {
        return false;
    }
    tricolor_use_style(&w->pen, (tricolor_style){w->pen.color, w->style.flash_depth});
    return true;
}

/* Removes and returns what shows at one time. Lines that follow lines and a pause replace them. */
static sign_message take_page(sign_message *frame) {
    const sign_item *item = sign_find_item(*frame, SIGN_ITEM_LINES_END);
    while (item < frame->end && !(item->kind == SIGN_ITEM_PAUSE && item->number > 0)) {
        item++;
    }
    sign_message page = {frame->begin,
                         sign_find_item((sign_message){item, frame->end}, SIGN_ITEM_LINES)};
    frame->begin = page.end;
    return page;
}

/* How many pairs of lines there are, or 0 if anything is lit outside them. */
static size_t count_lone_lines(sign_message part) {
    size_t count = 0;
    bool inside = false;
    for (const sign_item *item = part.begin; item < part.end; item++) {
        if (!inside && sign_item_is_lit(item)) {
            return 0;
        }
        count += item->kind == SIGN_ITEM_LINES;
        inside = item->kind == SIGN_ITEM_LINES || (inside && item->kind != SIGN_ITEM_LINES_END);
    }
    return count;
}

static bool is_pages_of_lines(sign_message frame) {
    sign_message rest = frame;
    return count_lone_lines(frame) > 1 && take_page(&rest).end != frame.end;
}

static bool choose_effect(writer *w, sign_message frame) {
    const sign_item *head = frame.begin;
    int named = NO_BLOCK;
    if (head->kind == SIGN_ITEM_FRAME) {
        named = head->name == NULL ? JUMP : sign_value_of(tricolor_effects, head->name);
    } else if (is_pages_of_lines(frame)) {
        named = JUMP; /* only a block can replace what is shown */
    }
    if (named < 0) {
        return sign_refuse_item(head, w->pen.failure);
    }
    bool has_lines = sign_find_item(frame, SIGN_ITEM_LINES) != frame.end;
    w->effect = has_lines && named != NO_BLOCK ? double_form(named) : named;
    w->doubled = w->effect != named;
    if (w->effect == 0) {
        return sign_fail(w->pen.failure, SIGN_UNSUPPORTED,
                         "the effect \"%s\" has no form for two lines", head->name);
    }
    return true;
}

static bool put_items(writer *w, sign_message items, bool may_center) {
    while (items.begin < items.end) {
        bool is_lines = items.begin->kind == SIGN_ITEM_LINES;
        bool centered = may_center && w->ending == END_CENTER;
        bool ok = is_lines ? put_lines(w, &items, centered) : put_item(w, items.begin++);
        if (!ok) {
            return false;
        }
    }
    return true;
}

static bool put_block(writer *w, sign_message page) {
    use_line_mode(w, w->wants_double);
    sign_put(w->pen.out, w->effect);
    w->pen.cells = 0;
    /* Several pairs side by side are columns, which stay as they are typed. */
    if (!put_items(w, page, count_lone_lines(page) == 1)) {
        return false;
    }
    sign_put(w->pen.out, w->ending);
    w->pen.cells = 0;
    return true;
}

static bool put_frame(writer *w, sign_message frame) {
    bool was_scrolling = w->effect == NO_BLOCK;
    if (!choose_effect(w, frame)) {
        return false;
    }
    if (was_scrolling && w->effect == NO_BLOCK && frame.begin->after_break) {
        sign_put(w->pen.out, ' '); /* nothing else parts two frames that scroll */
        w->pen.cells++;
    }
    if (w->effect == NO_BLOCK) {
        return put_items(w, frame, false);
    }
    w->ending = END_CENTER;
    while (frame.begin < frame.end) {
        if (!put_block(w, take_page(&frame))) {
            return false;
        }
    }
    return true;
}

bool tricolor_put_message(sign_message message, sign_buffer *out, sign_failure *failure) {
    writer w = {.pen = {.out = out, .failure = failure}};
    while (message.begin < message.end) {
        if (!put_frame(&w, sign_take_frame(&message))) {
            return false;
        }
    }
    tricolor_use_style(&w.pen, (tricolor_style){.color = w.pen.color});
    return true;
}
