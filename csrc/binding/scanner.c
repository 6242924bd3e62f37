/* Gives a decoder's findings to Lua: spans, packets as tables, and explanations. */
#include "binding/family.h"
#include "binding/parts.h"
#include "content/explain.h"

enum { KNOWN_ITEMS = 3 }; /* where core.packet has that argument */

typedef struct {
    sign_sink base;
    lua_State *L;
    const sign_charset *charset;
    sign_buffer scratch; /* empty, with room for any text of the packet */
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

static sign_buffer push_empty_buffer(lua_State *L, size_t capacity) {
    return (sign_buffer){.data = lua_newuserdata(L, capacity), .capacity = capacity};
}

static void push_text(const table_sink *sink, sign_bytes shown) {
    sign_buffer utf8 = sink->scratch;
    sign_text_to_utf8(sink->charset, shown, &utf8);
    sign_push_buffer(sink->L, &utf8);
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
    case SIGN_FIELD_UNKNOWN:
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

static void push_new_item(const table_sink *sink, const sign_field *field) {
    lua_createtable(sink->L, 0, 2);
    lua_pushstring(sink->L, field->key);
    lua_setfield(sink->L, -2, "type");
    push_value(sink, field);
    lua_setfield(sink->L, -2, "value");
}

static void push_item(const table_sink *sink, const sign_field *field) {
    lua_State *L = sink->L;
    if (!lua_istable(L, KNOWN_ITEMS)) {
        push_new_item(sink, field);
        return;
    }
    lua_pushfstring(L, "%s ", field->key);
    if (field->kind != SIGN_FIELD_BARE) {
        push_value(sink, field);
        lua_concat(L, 2);
    }
    lua_pushvalue(L, -1);
    lua_rawget(L, KNOWN_ITEMS);
    if (lua_isnil(L, -1)) {
        lua_pop(L, 1);
        push_new_item(sink, field);
        lua_pushvalue(L, -2);
        lua_pushvalue(L, -2);
        lua_rawset(L, KNOWN_ITEMS);
    }
    lua_remove(L, -2);
}

static void nest_field(sign_sink *base, const sign_field *field) {
    const table_sink *sink = (table_sink *)base;
    sign_group group = sink->groups[sink->depth];
    if (field->kind == SIGN_FIELD_NOTE) {
        return;
    }
    if (group == SIGN_GROUP_ITEMS) {
        push_item(sink, field);
    } else {
        push_value(sink, field);
    }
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

static sign_decoder decoder_of(const sign_codec *codec) {
    return (sign_decoder){codec->family->decode, codec->settings};
}

static int core_packet(lua_State *L) {
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes span = sign_to_bytes(L, 2);
    lua_settop(L, KNOWN_ITEMS);
    table_sink sink = {
        .base = {nest_field, nest_open, nest_close},
        .L = L,
        .charset = codec->text.charset,
        .scratch = push_empty_buffer(L, span.size * SIGN_LONGEST_SHOWN_CHARACTER),
        .groups = {SIGN_GROUP_RECORD},
    };
    lua_newtable(L);
    int packet = lua_gettop(L);
    sign_decode_span(decoder_of(codec), span, &sink.base, NULL);
    lua_settop(L, packet);
    return 1;
}

static size_t check_offset(lua_State *L, int index, sign_bytes input) {
    lua_Integer offset = luaL_checkinteger(L, index);
    luaL_argcheck(L, offset >= 0 && offset < (lua_Integer)input.size, index, "out of range");
    return (size_t)offset;
}

static sign_history optional_history(lua_State *L, int index) {
    sign_history history = {{0}};
    if (!lua_isnoneornil(L, index)) {
        sign_bytes given = sign_to_bytes(L, index);
        luaL_argcheck(L, given.size == sizeof history.bytes, index, "no history");
        memcpy(history.bytes, given.data, given.size);
    }
    return history;
}

/* The text may be 80 times the input, so it is measured first, and never grown. */
static int core_explain(lua_State *L) {
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes input = sign_to_bytes(L, 2);
    size_t first = check_offset(L, 3, input);
    size_t last = check_offset(L, 4, input);
    sign_history history = optional_history(L, 5);
    sign_explainer explainer = {
        .decoder = decoder_of(codec),
        .charset = codec->text.charset,
        .input = input,
        .history = history,
        .line = push_empty_buffer(L, sign_explain_line_limit(input)),
    };
    sign_explain(&explainer, first, last);
    explainer.history = history;
    explainer.text = push_empty_buffer(L, explainer.size);
    size_t next = sign_explain(&explainer, first, last);
    sign_push_buffer(L, &explainer.text);
    lua_pushinteger(L, (lua_Integer)next);
    sign_push_bytes(L, (sign_bytes){explainer.history.bytes, sizeof explainer.history.bytes});
    return 3;
}

static int core_next_span(lua_State *L) {
    static const char *const kinds[] = {
        [SIGN_SPAN_PACKET] = "packet",   [SIGN_SPAN_FLAWED] = "flawed",
        [SIGN_SPAN_PARTIAL] = "partial", [SIGN_SPAN_CUT] = "cut",
        [SIGN_SPAN_NOISE] = "noise",
    };
    const sign_codec *codec = sign_check_codec(L, 1);
    sign_bytes input = sign_to_bytes(L, 2);
    size_t offset = check_offset(L, 3, input);
    sign_bytes rest = {input.data + offset, input.size - offset};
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
        {"explain", core_explain},
        {NULL, NULL},
    };
    sign_lua_set_functions(L, functions);
}
