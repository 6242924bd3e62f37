#include "protocol/m500/wire.h"

/* A colour or a font. Nobody knows whether one outlasts its frame, so each frame restates it. */
typedef struct {
    int code; /* 0 until one is chosen */
    bool sent_in_frame;
} sticky_code;

typedef struct {
    sign_buffer *out;
    sign_failure *failure;
    sticky_code color, font;
    int flash_depth;
} writer;

static void put_code(writer *w, int code) {
    sign_put(w->out, CODE);
    sign_put(w->out, code);
}

static void resend(writer *w, sticky_code *setting) {
    if (setting->code != 0 && !setting->sent_in_frame) {
        put_code(w, setting->code);
        setting->sent_in_frame = true;
    }
}

static int named_code(const sign_item *item) {
    for (const sign_vocabulary *entry = m500_vocabulary; entry->names != NULL; entry++) {
        if (entry->kind == item->kind) {
            return sign_value_of(entry->names, item->name);
        }
    }
    return -1;
}

static int numbered_code(const sign_item *item, int first_code, int least, int most) {
    return sign_item_within(item, least, most) ? first_code + (int)item->number - least : -1;
}

/* The byte that follows CODE for this item, or -1. */
static int code_for(const sign_item *item) {
    switch (item->kind) {
    case SIGN_ITEM_TIME:
        return CODE_TIME;
    case SIGN_ITEM_DATE:
        return CODE_DATE;
    case SIGN_ITEM_TEMPERATURE:
        return CODE_TEMPERATURE;
    case SIGN_ITEM_TIGHT:
        return CODE_TIGHT;
    case SIGN_ITEM_SPEED:
        return numbered_code(item, FIRST_SPEED, 1, SPEEDS);
    case SIGN_ITEM_IMAGE:
        return item->name != NULL ? -1 : numbered_code(item, FIRST_IMAGE, 0, M500_IMAGE_LIMIT);
    case SIGN_ITEM_SOUND:
        return item->name != NULL ? named_code(item) : numbered_code(item, FIRST_SOUND, 1, SOUNDS);
    default:
        return named_code(item);
    }
}

static bool put_coded(writer *w, const sign_item *item) {
    int code = code_for(item);
    if (code < 0) {
        return sign_refuse_item(item, w->failure);
    }
    put_code(w, code);
    if (item->kind == SIGN_ITEM_COLOR) {
        w->color = (sticky_code){code, true};
    } else if (item->kind == SIGN_ITEM_FONT) {
        w->font = (sticky_code){code, true};
    }
    return true;
}

static bool put_pause(writer *w, double seconds) {
    const int *steps = m500_pause_seconds;
    if (seconds > steps[PAUSES - 1]) {
        return sign_fail(w->failure, SIGN_INVALID, "a pause lasts %d seconds at most",
                         steps[PAUSES - 1]);
    }
    int nearest = 0;
    while (nearest < PAUSES - 1 && seconds * 2 >= steps[nearest] + steps[nearest + 1]) {
        nearest++;
    }
    if (seconds > 0) {
        put_code(w, FIRST_PAUSE + nearest);
    }
    return true;
}

static bool put_item(writer *w, const sign_item *item) {
    if (sign_item_is_visible(item)) {
        resend(w, &w->color);
        resend(w, &w->font);
    }
    switch (item->kind) {
    case SIGN_ITEM_FRAME:
    case SIGN_ITEM_FLASH:
    case SIGN_ITEM_FLASH_END:
        return true; /* these went into the effect */
    case SIGN_ITEM_TEXT:
        sign_put_bytes(w->out, item->text.data, item->text.size);
        return true;
    case SIGN_ITEM_GLYPH:
        if (!sign_item_within(item, FIRST_GLYPH, LAST_GLYPH)) {
            return sign_refuse_item(item, w->failure);
        }
        sign_put(w->out, (int)item->number);
        return true;
    case SIGN_ITEM_PAUSE:
        return put_pause(w, item->number);
    default:
        return put_coded(w, item);
    }
}

/* A space looks the same whether it flashes or not. */
static bool frame_flashes(writer *w, sign_message frame, bool *flashes) {
    bool has_steady = false;
    *flashes = false;
    for (const sign_item *item = frame.begin; item < frame.end; item++) {
        if (item->kind == SIGN_ITEM_FLASH) {
            w->flash_depth++;
        } else if (item->kind == SIGN_ITEM_FLASH_END) {
            w->flash_depth--;
        } else if (sign_item_is_lit(item)) {
            if (w->flash_depth > 0) {
                *flashes = true;
            } else {
                has_steady = true;
            }
        }
    }
    if (*flashes && has_steady) {
        return sign_fail(w->failure, SIGN_UNSUPPORTED,
                         "this sign flashes only a whole frame: give the flashing text its own");
    }
    return true;
}

static bool choose_effect(writer *w, sign_message frame, int *effect) {
    const sign_item *head = frame.begin;
    bool is_named = head->kind == SIGN_ITEM_FRAME && head->name != NULL;
    bool flashes = false;
    if (is_named) {
        *effect = sign_value_of(m500_effects, head->name);
        if (*effect < 0) {
            return sign_refuse_item(head, w->failure);
        }
    }
    if (!frame_flashes(w, frame, &flashes)) {
        return false;
    }
    if (flashes && is_named && *effect != EFFECT_FLASH && *effect != EFFECT_IMMEDIATE) {
        return sign_fail(w->failure, SIGN_UNSUPPORTED,
                         "on this sign flashing is an effect, so it cannot go with \"%s\"",
                         head->name);
    }
    if (flashes) {
        *effect = EFFECT_FLASH;
    }
    return true;
}

static bool put_frame(writer *w, sign_message frame, int effect) {
    if (!choose_effect(w, frame, &effect)) {
        return false;
    }
    if (effect != M500_NO_EFFECT) {
        sign_put(w->out, effect);
    }
    size_t start = w->out->size;
    w->color.sent_in_frame = false;
    w->font.sent_in_frame = false;
    for (const sign_item *item = frame.begin; item < frame.end; item++) {
        if (!put_item(w, item)) {
            return false;
        }
    }
    if (w->out->size == start) {
        sign_put(w->out, ' '); /* a bare END would close the file */
    }
    sign_put(w->out, END);
    return true;
}

static bool put_frames(sign_message message, int effect, sign_buffer *out, sign_failure *failure) {
    static const sign_item empty_frame = {.kind = SIGN_ITEM_FRAME};
    writer w = {.out = out, .failure = failure};
    if (message.begin == message.end) {
        message = (sign_message){&empty_frame, &empty_frame + 1};
    }
    while (message.begin < message.end) {
        if (!put_frame(&w, sign_take_frame(&message), effect)) {
            return false;
        }
    }
    return true;
}

bool m500_file(const m500_settings *settings, int number, sign_message message, sign_buffer *out,
               sign_failure *failure) {
    sign_put(out, SECTION_FILE);
    sign_put_pair(out, number);
    if (!put_frames(message, settings->effect, out, failure)) {
        return false;
    }
    sign_put(out, END);
    if (out->overflowed) {
        return sign_fail(failure, SIGN_INVALID,
                         "the message is longer than the %d bytes of one file", M500_SECTION_LIMIT);
    }
    return true;
}
