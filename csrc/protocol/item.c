#include "protocol/item.h"

const sign_name sign_item_kinds[] = {
    {"text", SIGN_ITEM_TEXT},
    {"glyph", SIGN_ITEM_GLYPH},
    {"time", SIGN_ITEM_TIME},
    {"date", SIGN_ITEM_DATE},
    {"temperature", SIGN_ITEM_TEMPERATURE},
    {"symbol", SIGN_ITEM_SYMBOL},
    {"cartoon", SIGN_ITEM_CARTOON},
    {"graphic", SIGN_ITEM_GRAPHIC},
    {"string", SIGN_ITEM_STRING},
    {"image", SIGN_ITEM_IMAGE},
    {"color", SIGN_ITEM_COLOR},
    {"effect", SIGN_ITEM_FRAME},
    {"align", SIGN_ITEM_ALIGN},
    {"flash", SIGN_ITEM_FLASH},
    {"flash_end", SIGN_ITEM_FLASH_END},
    {"pause", SIGN_ITEM_PAUSE},
    {"lines", SIGN_ITEM_LINES},
    {"bottom", SIGN_ITEM_BOTTOM},
    {"lines_end", SIGN_ITEM_LINES_END},
    {"double", SIGN_ITEM_DOUBLE},
    {"single", SIGN_ITEM_SINGLE},
    {"freeze", SIGN_ITEM_FREEZE},
    {"font", SIGN_ITEM_FONT},
    {"speed", SIGN_ITEM_SPEED},
    {"sound", SIGN_ITEM_SOUND},
    {"tight", SIGN_ITEM_TIGHT},
    {NULL, 0},
};

const sign_item *sign_find_item(sign_message message, sign_item_kind kind) {
    const sign_item *item = message.begin;
    while (item < message.end && item->kind != kind) {
        item++;
    }
    return item;
}

sign_message sign_take_frame(sign_message *message) {
    sign_message rest = {message->begin + 1, message->end};
    sign_message frame = {message->begin, sign_find_item(rest, SIGN_ITEM_FRAME)};
    message->begin = frame.end;
    return frame;
}

bool sign_refuse_item(const sign_item *item, sign_failure *failure) {
    const char *kind = sign_name_of(sign_item_kinds, (int)item->kind);
    if (item->name != NULL) {
        return sign_fail(failure, SIGN_UNSUPPORTED, "this sign has no %s \"%s\"", kind, item->name);
    }
    if (item->kind == SIGN_ITEM_GLYPH || item->kind == SIGN_ITEM_IMAGE ||
        item->kind == SIGN_ITEM_STRING) {
        return sign_fail(failure, SIGN_UNSUPPORTED, "this sign has no %s %.0f", kind, item->number);
    }
    return sign_fail(failure, SIGN_UNSUPPORTED, "this sign does not support %s()", kind);
}
