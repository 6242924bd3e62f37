/* Gives a decoder's fields to Lua: nested, as a packet, or flat, to explain the bytes. */
#include "binding/family.h"
#include "binding/parts.h"

typedef struct {
    sign_sink base;
    lua_State *L;
    const sign_charset *charset;
    sign_group groups[SIGN_GROUP_DEPTH];
    int depth;
} table_sink;

static void push_number(lua_State *L, double number) {
    if (number == (double)(lua_Integer)number) {
        lua_pushinteger(L, (lua_Integer)number);
    } else {
        lua_pushnumber(L, number);
    }
}

static void append(lua_State *L) {
    lua_rawseti(L, -2, (int)sign_lua_length(L, -2) + 1);
}

static void push_text(const table_sink *sink, sign_bytes shown) {
    enum { LONGEST_CHARACTER = 3 };
    sign_buffer utf8 = {.capacity = shown.size * LONGEST_CHARACTER};
    utf8.data = lua_newuserdata(sink->L, utf8.capacity);
    sign_text_to_utf8(sink->charset, shown, &utf8);
    sign_push_buffer(sink->L, &utf8);
    lua_remove(sink->L, -2);
}

static void push_value(const table_sink *sink, const sign_field *field) {
    lua_State *L = sink->L;
    switch (field->kind) {
    case SIGN_FIELD_NOTE:
    case SIGN_FIELD_BARE:
        lua_pushnil(L);
        break;
    case SIGN_FIELD_FLAG:
        lua_pushboolean(L, field->number != 0);
        break;
    case SIGN_FIELD_NUMBER:
        push_number(L, field->number);
        break;
    case SIGN_FIELD_NUMBERS:
        lua_newtable(L);
        for (size_t i = 0; i < field->bytes.size; i++) {
            lua_pushinteger(L, field->bytes.data[i]);
            append(L);
        }
        break;
    case SIGN_FIELD_TEXT:
        push_text(sink, field->bytes);
        break;
    default:
        sign_push_bytes(L, field->bytes);
    }
}

static void push_item(const table_sink *sink, const sign_field *field) {
    lua_newtable(sink->L);
    lua_pushstring(sink->L, field->key);
    lua_setfield(sink->L, -2, "type");
    push_value(sink, field);
    lua_setfield(sink->L, -2, "value");
}

static void nest_field(sign_sink *base, const sign_field *field) {
    const table_sink *sink = (table_sink *)base;
    sign_group group = sink->groups[sink->depth];
    if (field->kind == SIGN_FIELD_NOTE) {
        return;
    }
    (group == SIGN_GROUP_ITEMS ? push_item : push_value)(sink, field);
    if (group == SIGN_GROUP_RECORD) {
        lua_setfield(sink->L, -2, field->key);
    } else {
        append(sink->L);
    }
}

static void nest_open(sign_sink *base, const char *key, sign_group group) {
    table_sink *sink = (table_sink *)base;
    luaL_checkstack(sink->L, LUA_MINSTACK, NULL);
    lua_newtable(sink->L);
    lua_insert(sink->L, -2);
    lua_pushvalue(sink->L, -2);
    if (key != NULL) {
        lua_setfield(sink->L, -2, key);
    } else {
        append(sink->L);
    }
    lua_insert(sink->L, -2);
    sink->groups[++sink->depth] = group;
}

static void nest_close(sign_sink *base) {
    table_sink *sink = (table_sink *)base;
    lua_pop(sink->L, 1);
    sink->depth--;
}

static void list_field(sign_sink *base, const sign_field *field) {
    const table_sink *sink = (table_sink *)base;
    push_item(sink, field);
    lua_pushinteger(sink->L, (lua_Integer)field->offset);
    lua_setfield(sink->L, -2, "offset");
    lua_pushinteger(sink->L, (lua_Integer)field->length);
    lua_setfield(sink->L, -2, "length");
    append(sink->L);
}

static sign_decoder decoder_of(const sign_codec *codec) {
    return (sign_decoder){codec->family->decode, codec->settings};
}

static int push_decoded(lua_State *L, sign_sink base) {
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes span = sign_to_bytes(L, 2);
    table_sink sink = {base, L, codec->text.charset, {SIGN_GROUP_RECORD}, 0};
    lua_settop(L, 2);
    lua_newtable(L);
    sign_decode_span(decoder_of(codec), span, &sink.base);
    lua_settop(L, 3);
    return 1;
}

static int core_packet(lua_State *L) {
    return push_decoded(L, (sign_sink){nest_field, nest_open, nest_close});
}

static int core_fields(lua_State *L) {
    return push_decoded(L, (sign_sink){.field = list_field});
}

static int core_next_span(lua_State *L) {
    static const char *const kinds[] = {
        [SIGN_SPAN_PACKET] = "packet",   [SIGN_SPAN_FLAWED] = "flawed",
        [SIGN_SPAN_PARTIAL] = "partial", [SIGN_SPAN_CUT] = "cut",
        [SIGN_SPAN_NOISE] = "noise",
    };
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes input = sign_to_bytes(L, 2);
    lua_Integer offset = luaL_checkinteger(L, 3);
    luaL_argcheck(L, offset >= 0 && offset < (lua_Integer)input.size, 3, "out of range");
    sign_bytes rest = {input.data + offset, input.size - (size_t)offset};
    sign_span span = sign_next_span(decoder_of(codec), rest, lua_toboolean(L, 4));
    lua_pushstring(L, kinds[span.kind]);
    sign_push_bytes(L, (sign_bytes){rest.data, span.length});
    lua_pushstring(L, span.flaw);
    return 3;
}

void sign_add_scanner(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"next_span", core_next_span},
        {"packet", core_packet},
        {"fields", core_fields},
        {NULL, NULL},
    };
    sign_lua_set_functions(L, functions);
}
