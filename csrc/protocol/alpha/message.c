/* A message becomes pages, each of which has a mode field, or two for a pair of lines. */
#include "protocol/alpha/wire.h"

/* Each is a code, or 0 until one is chosen. */
typedef struct {
    int color, font, speed;
} style;

typedef struct {
    const alpha_settings *settings;
    const sign_bytes *replacement;
    sign_buffer *out;
    sign_failure *failure;
    style wanted, outside_lines;
    style sent; /* nobody knows whether it outlasts a mode field, so there it becomes STALE */
    int effect, position;
    int pause_speed; /* for this page, in place of the wanted speed; or 0 */
    int flash_depth;
    size_t mode_at;
    bool is_open; /* a mode field takes text now */
    bool in_lines, is_flashing;
} writer;

enum { STALE = -1, NO_PREFIX = 0 };

static void put_pair(writer *w, int code, int argument) {
    sign_put(w->out, code);
    sign_put(w->out, argument);
}

/* A setting that was never touched is left to the sign. */
static void update(writer *w, int prefix, int *sent, int wanted, int usual) {
    int code = wanted == 0 && *sent != 0 ? usual : wanted;
    if (code != *sent) {
        if (prefix != NO_PREFIX) {
            sign_put(w->out, prefix);
        }
        sign_put(w->out, code);
        *sent = code;
    }
}

static void update_speed(writer *w) {
    int wanted = w->pause_speed != 0 ? w->pause_speed : w->wanted.speed;
    update(w, NO_PREFIX, &w->sent.speed, wanted, CODE_USUAL_SPEED);
}

static void set_flashing(writer *w, bool on) {
    if (on != w->is_flashing) {
        put_pair(w, CODE_FLASH, '0' + on);
        w->is_flashing = on;
    }
}

static bool flash_whole_page(writer *w) {
    if ((w->effect != HOLD && w->effect != FLASH) || w->mode_at == 0) {
        return sign_fail(w->failure, SIGN_UNSUPPORTED,
                         "this model flashes only a whole frame that stands still");
    }
    if (w->mode_at < w->out->size) {
        w->out->data[w->mode_at] = FLASH;
    }
    return true;
}

static bool update_style(writer *w, const sign_item *item) {
    update(w, CODE_FONT, &w->sent.font, w->wanted.font, USUAL_FONT);
    update(w, CODE_COLOR, &w->sent.color, w->wanted.color, RED);
    if (alpha_model_has(&w->settings->model, SIGN_ITEM_FLASH, 0)) {
        set_flashing(w, w->flash_depth > 0);
        return true;
    }
    if (w->flash_depth > 0 && sign_item_is_lit(item)) {
        return flash_whole_page(w);
    }
    return true;
}

static int gone_stale(int sent) {
    return sent != 0 ? STALE : 0;
}

static void open_field(writer *w, int position, int mode) {
    set_flashing(w, false);
    /* Only the first page, in the middle, can do without a mode field. */
    if (mode != ALPHA_NO_EFFECT || position != MIDDLE || w->out->size > 0) {
        put_pair(w, CODE_MODE, position);
        w->mode_at = w->out->size;
        if ((mode & SPECIAL) != 0) {
            sign_put(w->out, SPECIAL_MODE);
        }
        sign_put(w->out, mode == ALPHA_NO_EFFECT ? AUTO : mode & ~SPECIAL);
    }
    w->sent =
        (style){gone_stale(w->sent.color), gone_stale(w->sent.font), gone_stale(w->sent.speed)};
    w->is_open = true;
    update_speed(w);
}

static void put_character(writer *w, int byte) {
    if (byte >= FIRST_EXTENDED) {
        put_pair(w, CODE_EXTENDED, byte - EXTENDED_SHIFT);
    } else {
        sign_put(w->out, byte);
    }
}

static bool put_text(writer *w, sign_bytes text) {
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != HALF_SPACE) {
            put_character(w, text.data[i]);
        } else if (w->replacement == NULL) {
            return sign_fail(w->failure, SIGN_INVALID,
                             "cannot show \"~\": the sign has nothing like it");
        } else {
            for (size_t j = 0; j < w->replacement->size; j++) {
                put_character(w, w->replacement->data[j]);
            }
        }
    }
    return true;
}

static bool put_call(writer *w, int code, const sign_item *item) {
    int label = alpha_label_of(item);
    if (label < 0) {
        return sign_refuse_item(item, w->failure);
    }
    put_pair(w, code, label);
    return true;
}

static bool put_visible(writer *w, const sign_item *item) {
    switch (item->kind) {
    case SIGN_ITEM_TEXT:
        return put_text(w, item->text);
    case SIGN_ITEM_GLYPH:
        if (!sign_item_within(item, ' ', LAST_GLYPH)) {
            return sign_refuse_item(item, w->failure);
        }
        put_character(w, (int)item->number);
        return true;
    case SIGN_ITEM_TIME:
        sign_put(w->out, CODE_TIME);
        return true;
    case SIGN_ITEM_DATE:
        put_pair(w, CODE_DATE, '0');
        return true;
    case SIGN_ITEM_TEMPERATURE:
        if (!alpha_model_has(&w->settings->model, item->kind, 0)) {
            return sign_refuse_item(item, w->failure);
        }
        put_pair(w, CODE_EXTENDED, CELSIUS);
        return true;
    case SIGN_ITEM_STRING:
        return put_call(w, CODE_STRING, item);
    case SIGN_ITEM_IMAGE:
        return put_call(w, CODE_IMAGE, item);
    default:
        return sign_refuse_item(item, w->failure);
    }
}

static bool choose(writer *w, const sign_item *item, const sign_name *names, int *code) {
    *code = sign_value_of(names, item->name);
    if (*code < 0 || !alpha_model_has(&w->settings->model, item->kind, *code)) {
        return sign_refuse_item(item, w->failure);
    }
    return true;
}

/* As on the M500, 1 is the fastest. Its three slowest are all this sign's slowest. */
static bool choose_speed(writer *w, const sign_item *item) {
    if (!sign_item_within(item, 1, SPEED_LIMIT)) {
        return sign_refuse_item(item, w->failure);
    }
    int code = CODE_FASTEST + 1 - (int)item->number;
    w->wanted.speed = code > CODE_SLOWEST ? code : CODE_SLOWEST;
    if (w->is_open) {
        update_speed(w);
    }
    return true;
}

static bool refuse_in_line(writer *w) {
    return sign_fail(w->failure, SIGN_UNSUPPORTED,
                     "a line cannot hold a frame, a cartoon or other lines");
}

/* Both lines start in the style that was in force before them, and so does what follows. */
static bool put_lines_mark(writer *w, sign_item_kind kind) {
    if (w->in_lines == (kind == SIGN_ITEM_LINES)) {
        return refuse_in_line(w);
    }
    if (kind == SIGN_ITEM_LINES) {
        w->outside_lines = w->wanted;
    }
    w->wanted = w->outside_lines;
    w->in_lines = kind != SIGN_ITEM_LINES_END;
    w->is_open = w->in_lines;
    if (w->in_lines) {
        open_field(w, kind == SIGN_ITEM_LINES ? TOP : BOTTOM, w->effect);
    }
    return true;
}

static bool put_cartoon(writer *w, const sign_item *item) {
    int mode = 0;
    if (w->in_lines) {
        return refuse_in_line(w);
    }
    if (!choose(w, item, alpha_cartoons, &mode)) {
        return false;
    }
    open_field(w, w->position, mode);
    w->is_open = false;
    return true;
}

static bool put_item(writer *w, const sign_item *item) {
    switch (item->kind) {
    case SIGN_ITEM_FRAME:
    case SIGN_ITEM_ALIGN:
    case SIGN_ITEM_PAUSE:
        return true; /* these went into the mode field */
    case SIGN_ITEM_FLASH:
    case SIGN_ITEM_FLASH_END:
        w->flash_depth += item->kind == SIGN_ITEM_FLASH ? 1 : -1;
        return true;
    case SIGN_ITEM_COLOR:
        return choose(w, item, alpha_colors, &w->wanted.color);
    case SIGN_ITEM_FONT:
        return choose(w, item, alpha_fonts, &w->wanted.font);
    case SIGN_ITEM_SPEED:
        return choose_speed(w, item);
    case SIGN_ITEM_LINES:
    case SIGN_ITEM_BOTTOM:
    case SIGN_ITEM_LINES_END:
        return put_lines_mark(w, item->kind);
    case SIGN_ITEM_CARTOON:
        return put_cartoon(w, item);
    default:
        /* Beside a cartoon or lines there are only spaces, which have no place. */
        if (item->kind == SIGN_ITEM_TEXT && (item->text.size == 0 || !w->is_open)) {
            return true;
        }
        if (!update_style(w, item)) {
            return false;
        }
        return put_visible(w, item);
    }
}

static bool put_items(writer *w, sign_message items) {
    for (const sign_item *item = items.begin; item < items.end; item++) {
        if (!put_item(w, item)) {
            return false;
        }
    }
    if (w->in_lines) {
        return refuse_in_line(w);
    }
    return true;
}

typedef struct {
    sign_message items;
    bool has_text, has_own_fields;
    double pause;
} page;

/* A cartoon has a page to itself, and so has a pair of lines. */
static page take_page(sign_message *frame) {
    page taken = {.items = *frame};
    bool in_lines = false;
    for (; frame->begin < frame->end; frame->begin++) {
        const sign_item *item = frame->begin;
        bool stands_alone = item->kind == SIGN_ITEM_LINES || item->kind == SIGN_ITEM_CARTOON;
        if (!in_lines && (stands_alone || sign_item_is_lit(item))) {
            if (taken.has_own_fields || (taken.has_text && stands_alone)) {
                break;
            }
            if (stands_alone) {
                taken.has_own_fields = true;
            } else {
                taken.has_text = true;
            }
        }
        in_lines = item->kind == SIGN_ITEM_LINES || (in_lines && item->kind != SIGN_ITEM_LINES_END);
        taken.pause += item->kind == SIGN_ITEM_PAUSE ? item->number : 0;
    }
    taken.items.end = frame->begin;
    return taken;
}

/* The speed sets how long a page is held. In text that travels, it would only slow that down. */
static int speed_for_pause(double seconds, int effect) {
    static const double holds[] = {1, 2.2, 4.5, 9, 17}; /* from the fastest */
    int slower = 0;
    while (slower < CODE_FASTEST - CODE_SLOWEST &&
           seconds * 2 >= holds[slower] + holds[slower + 1]) {
        slower++;
    }
    return seconds > 0 && effect != ROTATE && effect != COMPRESSED ? CODE_FASTEST - slower : 0;
}

static bool choose_mode(writer *w, sign_message frame) {
    const sign_item *align = sign_find_item(frame, SIGN_ITEM_ALIGN);
    sign_item head = *frame.begin;
    if (head.kind != SIGN_ITEM_FRAME || head.name == NULL) {
        head.kind = SIGN_ITEM_FRAME;
        head.name = sign_name_of(alpha_effects, w->settings->effect);
    }
    w->effect = ALPHA_NO_EFFECT;
    w->position = MIDDLE;
    if (head.name != NULL && !choose(w, &head, alpha_effects, &w->effect)) {
        return false;
    }
    if (align == frame.end) {
        return true;
    }
    return choose(w, align, alpha_positions, &w->position);
}

static bool put_frame(writer *w, sign_message frame) {
    bool was_asked_for = frame.begin->kind == SIGN_ITEM_FRAME;
    if (!choose_mode(w, frame)) {
        return false;
    }
    while (frame.begin < frame.end) {
        page next = take_page(&frame);
        w->pause_speed = speed_for_pause(next.pause, w->effect);
        w->is_open = false;
        if (!next.has_own_fields && (next.has_text || next.pause > 0 || was_asked_for)) {
            open_field(w, w->position, w->effect);
        }
        if (!put_items(w, next.items)) {
            return false;
        }
    }
    return true;
}

static bool put_frames(writer *w, sign_message message) {
    while (message.begin < message.end) {
        if (!put_frame(w, sign_take_frame(&message))) {
            return false;
        }
    }
    if (w->out->size == 0) {
        open_field(w, MIDDLE, HOLD); /* no bytes at all would end the priority file */
    }
    return true;
}

static bool fits_in_string(sign_item_kind kind) {
    return kind <= SIGN_ITEM_TIME || kind == SIGN_ITEM_COLOR || kind == SIGN_ITEM_FONT ||
           kind == SIGN_ITEM_SPEED || kind == SIGN_ITEM_FLASH || kind == SIGN_ITEM_FLASH_END;
}

static bool put_string(writer *w, sign_message message) {
    for (const sign_item *item = message.begin; item < message.end; item++) {
        if (!fits_in_string(item->kind)) {
            return sign_fail(w->failure, SIGN_UNSUPPORTED,
                             "a string holds only text, colors, fonts, speed, flashing and time, "
                             "not %s",
                             sign_name_of(sign_item_kinds, (int)item->kind));
        }
    }
    w->is_open = true;
    return put_items(w, message);
}

bool alpha_put_content(const alpha_settings *settings, alpha_file_type type, alpha_content content,
                       sign_buffer *out, sign_failure *failure) {
    writer w = {
        .settings = settings, .replacement = content.replacement, .out = out, .failure = failure};
    bool ok =
        type == ALPHA_STRING ? put_string(&w, content.message) : put_frames(&w, content.message);
    set_flashing(&w, false);
    return ok;
}
