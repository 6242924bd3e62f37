/* A message for any text sign, as a flat list of items. Text is already in the sign's character
 * set. Encoders trust nothing else: they check names, numbers and order themselves. */
#ifndef SIGN_PROTOCOL_ITEM_H
#define SIGN_PROTOCOL_ITEM_H

#include "failure.h"
#include "protocol/buffer.h"
#include "protocol/names.h"

#pragma GCC visibility push(hidden)

typedef enum {
    SIGN_ITEM_TEXT,
    SIGN_ITEM_GLYPH,
    SIGN_ITEM_TIME,
    SIGN_ITEM_DATE,
    SIGN_ITEM_TEMPERATURE,
    SIGN_ITEM_SYMBOL,
    SIGN_ITEM_CARTOON,
    SIGN_ITEM_GRAPHIC,
    SIGN_ITEM_STRING,
    SIGN_ITEM_IMAGE, /* the last kind that takes room on the display */
    SIGN_ITEM_COLOR,
    SIGN_ITEM_FRAME, /* its name is the effect, or NULL */
    SIGN_ITEM_ALIGN, /* follows its frame */
    SIGN_ITEM_FLASH, /* may nest */
    SIGN_ITEM_FLASH_END,
    SIGN_ITEM_PAUSE,
    SIGN_ITEM_LINES, /* the top line follows */
    SIGN_ITEM_BOTTOM,
    SIGN_ITEM_LINES_END,
    SIGN_ITEM_DOUBLE,
    SIGN_ITEM_SINGLE,
    SIGN_ITEM_FREEZE,
    SIGN_ITEM_FONT,
    SIGN_ITEM_SPEED,
    SIGN_ITEM_SOUND,
    SIGN_ITEM_TIGHT,
    SIGN_ITEM_KINDS
} sign_item_kind;

typedef struct {
    sign_item_kind kind;
    bool after_break; /* a frame: the one before ended in a line break, which was dropped */
    const char *name;
    double number;
    sign_bytes text;
} sign_item;

typedef struct {
    const sign_item *begin;
    const sign_item *end;
} sign_message;

/* What a family accepts for one kind of item. A list of these ends with SIGN_ITEM_KINDS. */
typedef struct {
    const sign_name *names; /* or NULL */
    sign_item_kind kind;
    int least, most;  /* equal if the kind takes no number */
    bool takes_label; /* one printable ASCII character */
} sign_vocabulary;

extern const sign_name sign_item_kinds[];

static inline bool sign_item_is_visible(const sign_item *item) {
    return item->kind == SIGN_ITEM_TEXT ? item->text.size > 0 : item->kind <= SIGN_ITEM_IMAGE;
}

/* Visible, and more than spaces. */
static inline bool sign_item_is_lit(const sign_item *item) {
    return item->kind == SIGN_ITEM_TEXT ? sign_skip_spaces(item->text).size > 0
                                        : sign_item_is_visible(item);
}

static inline bool sign_item_within(const sign_item *item, int least, int most) {
    return item->number >= least && item->number <= most;
}

/* The first item of that kind, or `message.end`. */
const sign_item *sign_find_item(sign_message message, sign_item_kind kind);

/* Removes and returns the first frame of a message that is not empty, with its FRAME item if it
 * has one. */
sign_message sign_take_frame(sign_message *message);

/* Fails with "unsupported", naming the item. */
bool sign_refuse_item(const sign_item *item, sign_failure *failure);

#pragma GCC visibility pop
#endif
