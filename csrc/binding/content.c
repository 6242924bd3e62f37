#include "binding/content.h"

#include "binding/image.h"
#include "binding/parts.h"

#define MESSAGE_TYPE "sign.message"

enum { ITEM_LIMIT = 32768 };

static bool is_text(lua_State *L, int index) {
    return lua_isstring(L, index); /* or a number */
}

static bool is_message(lua_State *L, int index) {
    return lua_istable(L, index) && sign_lua_has_type(L, index, MESSAGE_TYPE);
}

/* Empty for a number that is not finite. */
static sign_bytes write_number(lua_State *L, int index, sign_numeral *storage) {
    return sign_lua_is_integer(L, index) ? sign_write_integer(lua_tointeger(L, index), storage)
                                         : sign_write_number(lua_tonumber(L, index), storage);
}

static bool read_number(lua_State *L, int index, sign_numeral *storage, sign_bytes *numeral,
                        sign_failure *failure) {
    *numeral = write_number(L, index, storage);
    if (numeral->size == 0) {
        return sign_fail(failure, SIGN_INVALID, "cannot show an infinite number or a NaN");
    }
    return true;
}

static bool append_text(lua_State *L, int index, sign_text *text, sign_failure *failure) {
    if (lua_type(L, index) == LUA_TSTRING) {
        return sign_text_append(text, sign_to_bytes(L, index), failure);
    }
    sign_numeral storage;
    sign_bytes numeral;
    if (!read_number(L, index, &storage, &numeral, failure)) {
        return false;
    }
    return sign_text_append(text, numeral, failure);
}

static bool read_whole_text(lua_State *L, int index, const sign_text_rules *rules, sign_buffer out,
                            sign_bytes *shown, sign_failure *failure) {
    sign_text text = {.rules = rules, .out = &out};
    if (!append_text(L, index, &text, failure)) {
        return false;
    }
    *shown = (sign_bytes){out.data, out.size - text.ends_in_break};
    return true;
}

bool sign_read_value(lua_State *L, int index, const char *what, sign_value_storage *storage,
                     sign_bytes *value, sign_failure *failure) {
    static const sign_text_rules ascii = {.one_for_one = true};
    if (lua_type(L, index) == LUA_TNUMBER) {
        return read_number(L, index, &storage->numeral, value, failure);
    }
    if (lua_type(L, index) == LUA_TSTRING) {
        return read_whole_text(L, index, &ascii, SIGN_BUFFER(storage->text), value, failure);
    }
    if (sign_to_image(L, index) != NULL) {
        return sign_fail(failure, SIGN_UNSUPPORTED, "this display shows numbers, not images");
    }
    if (!is_message(L, index)) {
        sign_raise_expected(L, index, what, "a string or a number");
    }
    return sign_fail(failure, SIGN_UNSUPPORTED, "this display shows numbers, not messages");
}

typedef struct {
    sign_text text;
    sign_item *last_text; /* holds the last byte of `text` */
} item_reader;

/* A line break shows as a space only if something follows it on the same line. */
static void end_line(item_reader *reader) {
    if (reader->text.ends_in_break && reader->last_text != NULL) {
        reader->last_text->text.size--;
    }
    reader->text.ends_in_break = false;
    reader->text.previous = 0;
}

static bool read_text_item(lua_State *L, item_reader *reader, sign_item *item,
                           sign_failure *failure) {
    const sign_buffer *out = reader->text.out;
    size_t start = out->size;
    if (!append_text(L, -1, &reader->text, failure)) {
        return false;
    }
    item->text = (sign_bytes){out->data + start, out->size - start};
    if (item->text.size > 0) {
        reader->last_text = item;
    }
    return true;
}

/* The item's kind and its value are on top of the stack. */
static bool read_item(lua_State *L, item_reader *reader, sign_item *item, sign_failure *failure) {
    double kind = lua_tonumber(L, -2);
    if (!(kind >= 0 && kind < SIGN_ITEM_KINDS) || (kind < SIGN_ITEM_GLYPH && !is_text(L, -1))) {
        sign_raise(L, "this message is damaged: change it only through its methods");
    }
    *item = (sign_item){.kind = (sign_item_kind)kind};
    if (item->kind == SIGN_ITEM_TEXT) {
        return read_text_item(L, reader, item, failure);
    }
    if (lua_type(L, -1) == LUA_TSTRING) {
        item->name = lua_tostring(L, -1); /* the message keeps it alive */
    } else {
        item->number = lua_tonumber(L, -1);
    }
    if (sign_item_is_visible(item)) {
        reader->text.ends_in_break = false;
    } else if (item->kind == SIGN_ITEM_FRAME ||
               (item->kind >= SIGN_ITEM_LINES && item->kind <= SIGN_ITEM_LINES_END)) {
        item->after_break = reader->text.ends_in_break;
        end_line(reader);
    }
    return true;
}

static bool read_items(lua_State *L, int index, item_reader reader, sign_item *items, int count,
                       sign_failure *failure) {
    for (int i = 0; i < count; i++) {
        lua_rawgeti(L, index, i * 2 + 1);
        lua_rawgeti(L, index, i * 2 + 2);
        if (!read_item(L, &reader, &items[i], failure)) {
            return false;
        }
        lua_pop(L, 2);
    }
    end_line(&reader);
    return true;
}

static bool read_built_message(lua_State *L, int index, const sign_text_rules *rules,
                               sign_message_storage *storage, sign_message *message,
                               sign_failure *failure) {
    sign_buffer out = SIGN_BUFFER(storage->text);
    sign_text text = {.rules = rules, .out = &out};

    if (sign_to_image(L, index) != NULL) {
        return sign_fail(failure, SIGN_UNSUPPORTED, "this takes text and messages, not images");
    }
    if (!is_message(L, index)) {
        sign_raise_expected(L, index, "the value to show", "a string, a number or a message");
    }
    size_t count = sign_lua_length(L, index) / 2;
    if (count > ITEM_LIMIT) {
        return sign_fail(failure, SIGN_INVALID, "the message has more than %d parts", ITEM_LIMIT);
    }
    sign_item *items = lua_newuserdata(L, count * sizeof *items);
    *message = (sign_message){items, items + count};
    return read_items(L, index, (item_reader){.text = text}, items, (int)count, failure);
}

bool sign_read_message(lua_State *L, int index, const sign_text_rules *rules,
                       sign_message_storage *storage, sign_message *message,
                       sign_failure *failure) {
    int type = lua_type(L, index);
    if (type != LUA_TSTRING && type != LUA_TNUMBER) {
        return read_built_message(L, index, rules, storage, message, failure);
    }
    sign_item *only = &storage->only_item;
    *only = (sign_item){.kind = SIGN_ITEM_TEXT};
    *message = (sign_message){only, only + 1};
    /* It needs no copy, so one that is too long is refused with the family's own limit. */
    if (type == LUA_TSTRING && sign_text_is_ascii(sign_to_bytes(L, index))) {
        only->text = sign_to_bytes(L, index);
        return true;
    }
    return read_whole_text(L, index, rules, SIGN_BUFFER(storage->text), &only->text, failure);
}

static int core_numeral(lua_State *L) {
    sign_numeral storage;
    luaL_checktype(L, 1, LUA_TNUMBER);
    sign_bytes numeral = write_number(L, 1, &storage);
    return numeral.size > 0 ? sign_push_bytes(L, numeral) : 0;
}

static int core_real_numeral(lua_State *L) {
    sign_numeral storage;
    double value = luaL_checknumber(L, 1);
    char style = luaL_checkstring(L, 2)[0];
    int precision = sign_check_integer(L, 3, "the precision", 0, SIGN_PRECISION_LIMIT);
    return sign_push_bytes(L, sign_write_real(value, style, precision, &storage));
}

void sign_add_messages(lua_State *L) {
    luaL_newmetatable(L, MESSAGE_TYPE);
    lua_setfield(L, -2, "Message");
    lua_newtable(L);
    for (const sign_name *kind = sign_item_kinds; kind->name != NULL; kind++) {
        lua_pushinteger(L, kind->value);
        lua_setfield(L, -2, kind->name);
    }
    lua_setfield(L, -2, "item_kinds");
    lua_pushinteger(L, ITEM_LIMIT);
    lua_setfield(L, -2, "item_limit");
    lua_pushcfunction(L, core_numeral);
    lua_setfield(L, -2, "numeral");
    lua_pushcfunction(L, core_real_numeral);
    lua_setfield(L, -2, "real_numeral");
}
