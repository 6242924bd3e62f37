#include "protocol/tricolor/wire.h"

const sign_name tricolor_colors[] = {{"red", RED}, {"green", GREEN}, {"yellow", YELLOW}, {NULL, 0}};

const sign_name tricolor_effects[] = {
    {"scroll", NO_BLOCK},
    {"jump", JUMP},
    {"immediate", JUMP},
    {"up", UP},
    {"down", DOWN},
    {"open", OPEN},
    {"wipe", WIPE},
    {"blink", BLINK},
    {"double_jump", DOUBLE_JUMP},
    {"double_up", DOUBLE_UP},
    {"double_down", DOUBLE_DOWN},
    {"double_open", DOUBLE_OPEN},
    {NULL, 0},
};

const sign_name tricolor_alignments[] = {{"center", END_CENTER}, {"left", END_LEFT}, {NULL, 0}};

const sign_vocabulary tricolor_vocabulary[] = {
    {.kind = SIGN_ITEM_COLOR, .names = tricolor_colors},
    {.kind = SIGN_ITEM_FRAME, .names = tricolor_effects},
    {.kind = SIGN_ITEM_ALIGN, .names = tricolor_alignments},
    {.kind = SIGN_ITEM_GLYPH, .least = FIRST_GLYPH, .most = LAST_GLYPH},
    {.kind = SIGN_ITEM_KINDS},
};
