/* Writes a tricolor message's characters, and keeps what the sign's state will be after them.
 * Private to this folder. */
#ifndef SIGN_PROTOCOL_TRICOLOR_PEN_H
#define SIGN_PROTOCOL_TRICOLOR_PEN_H

#include "protocol/tricolor/wire.h"

#pragma GCC visibility push(hidden)

/* No code returns to the colour that the sign starts in, so this one stands in for it. */
enum { ASSUMED_COLOR = RED };

typedef struct {
    int color; /* 0 until one is chosen */
    int flash_depth;
} tricolor_style;

typedef struct {
    sign_buffer *out;
    sign_failure *failure;
    int color; /* the last code sent, or 0 */
    bool flashing;
    size_t cells; /* characters since the lines began to alternate: even means top */
} tricolor_pen;

/* Sends the codes, if any, that put the sign in this style. */
void tricolor_use_style(tricolor_pen *pen, tricolor_style style);

/* Whether the item changes the style, and does nothing else. */
bool tricolor_is_style(const sign_item *item);
/* Applies such an item. Fails for a colour that the sign lacks. */
bool tricolor_restyle(tricolor_style *style, const sign_item *item, sign_failure *failure);

/* How many character cells a visible item fills, on small or on large lines. */
bool tricolor_count_cells(const sign_item *item, bool small, size_t *count, sign_failure *failure);
/* The byte for one of those cells. */
int tricolor_cell(const sign_item *item, size_t index);

#pragma GCC visibility pop
#endif
