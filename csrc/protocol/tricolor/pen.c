#include "protocol/tricolor/pen.h"

enum { SMALL_TIME_CELLS = 5, SMALL_DATE_CELLS = 9 };

void tricolor_use_style(tricolor_pen *pen, tricolor_style style) {
    int color = style.color == 0 && pen->color != 0 ? ASSUMED_COLOR : style.color;
    if (color != pen->color) {
        sign_put(pen->out, color);
        pen->color = color;
    }
    if (pen->flashing != (style.flash_depth > 0)) {
        sign_put(pen->out, FLASH);
        pen->flashing = !pen->flashing;
    }
}

bool tricolor_is_style(const sign_item *item) {
    return item->kind == SIGN_ITEM_COLOR || item->kind == SIGN_ITEM_FLASH ||
           item->kind == SIGN_ITEM_FLASH_END;
}

bool tricolor_restyle(tricolor_style *style, const sign_item *item, sign_failure *failure) {
    if (item->kind != SIGN_ITEM_COLOR) {
        style->flash_depth += item->kind == SIGN_ITEM_FLASH ? 1 : -1;
        return true;
    }
    style->color = sign_value_of(tricolor_colors, item->name);
    if (style->color < 0) {
        return sign_refuse_item(item, failure);
    }
    return true;
}

bool tricolor_count_cells(const sign_item *item, bool small, size_t *count, sign_failure *failure) {
    *count = 1;
    switch (item->kind) {
    case SIGN_ITEM_TEXT:
        *count = item->text.size;
        return true;
    case SIGN_ITEM_TIME:
        *count = small ? SMALL_TIME_CELLS : 1;
        return true;
    case SIGN_ITEM_DATE:
        *count = small ? SMALL_DATE_CELLS : 1;
        return true;
    case SIGN_ITEM_GLYPH:
        if (!sign_item_within(item, FIRST_GLYPH, LAST_GLYPH)) {
            return sign_refuse_item(item, failure);
        }
        return true;
    default:
        return sign_refuse_item(item, failure);
    }
}

int tricolor_cell(const sign_item *item, size_t index) {
    switch (item->kind) {
    case SIGN_ITEM_TEXT:
        return item->text.data[index];
    case SIGN_ITEM_TIME:
        return TIME;
    case SIGN_ITEM_DATE:
        return DATE;
    default:
        return (int)item->number;
    }
}
