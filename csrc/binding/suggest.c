#include "binding/suggest.h"

#include "content/text.h"

#include <stdio.h>
#include <stdlib.h>

enum { NAME_LIMIT = 40, LISTED_LIMIT = 24 };

/* Stops at the first character that starts past `limit` bytes, and returns how many it took. */
static size_t add_printable(luaL_Buffer *out, sign_bytes text, size_t limit) {
    size_t at = 0;
    while (at < text.size && at < limit) {
        size_t safe = sign_text_safe_character((sign_bytes){text.data + at, text.size - at});
        if (safe > 0) {
            luaL_addlstring(out, (const char *)text.data + at, safe);
        } else {
            char escape[8];
            (void)snprintf(escape, sizeof escape, "\\x%02X", text.data[at]);
            luaL_addstring(out, escape);
        }
        at += safe > 0 ? safe : 1;
    }
    return at;
}

const char *sign_push_printable(lua_State *L, sign_bytes text) {
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    add_printable(&out, text, text.size);
    luaL_pushresult(&out);
    return lua_tostring(L, -1);
}

const char *sign_push_description(lua_State *L, int index) {
    switch (lua_type(L, index)) {
    case LUA_TSTRING:
        break;
    case LUA_TNUMBER:
        lua_pushvalue(L, index);
        return lua_tostring(L, -1);
    case LUA_TBOOLEAN:
        return lua_pushfstring(L, "%s", lua_toboolean(L, index) ? "true" : "false");
    case LUA_TNIL:
    case LUA_TNONE:
        return lua_pushfstring(L, "nil");
    default:
        return lua_pushfstring(L, "a %s", luaL_typename(L, index));
    }
    sign_bytes text = sign_to_bytes(L, index);
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    luaL_addstring(&out, "\"");
    if (add_printable(&out, text, NAME_LIMIT) < text.size) {
        luaL_addstring(&out, "...");
    }
    luaL_addstring(&out, "\"");
    luaL_pushresult(&out);
    return lua_tostring(L, -1);
}

static size_t minimum(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool equal_ignoring_case(char a, char b) {
    return (a | 0x20) == (b | 0x20);
}

/* Letters added, dropped, changed or swapped; both names are within NAME_LIMIT. */
static size_t edit_distance(const char *a, const char *b) {
    uint8_t cost[NAME_LIMIT + 1][NAME_LIMIT + 1] = {{0}};
    size_t rows = strlen(a);
    size_t columns = strlen(b);
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = minimum(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = minimum(best, (size_t)cost[i - 1][j - 1] +
                                         !equal_ignoring_case(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && equal_ignoring_case(a[i - 1], b[j - 2]) &&
                equal_ignoring_case(a[i - 2], b[j - 1])) {
                best = minimum(best, (size_t)cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[rows][columns];
}

/* Lower is nearer; NAME_LIMIT is no likeness at all. */
static size_t name_distance(const char *typed, const char *name) {
    size_t typed_size = strlen(typed);
    size_t name_size = strlen(name);
    if (typed_size > NAME_LIMIT || name_size > NAME_LIMIT) {
        return NAME_LIMIT;
    }
    size_t distance = edit_distance(typed, name);
    size_t shared = minimum(typed_size, name_size);
    bool one_begins_the_other = shared >= 3 && strncmp(typed, name, shared) == 0;
    return distance <= (typed_size + 1) / 3 || one_begins_the_other ? distance : NAME_LIMIT;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

typedef struct {
    const char *nearest;
    const char *listed[LISTED_LIMIT];
    size_t count;
} candidates;

static candidates find_candidates(lua_State *L, const char *typed, int known) {
    candidates found = {0};
    size_t best = NAME_LIMIT;
    for (lua_pushnil(L); lua_next(L, known); lua_pop(L, 1)) {
        if (lua_type(L, -2) != LUA_TSTRING) {
            continue;
        }
        const char *name = lua_tostring(L, -2);
        size_t distance = name_distance(typed, name);
        if (distance < best ||
            (distance == best && found.nearest && strcmp(name, found.nearest) < 0)) {
            best = distance;
            found.nearest = name;
        }
        found.listed[found.count++ % LISTED_LIMIT] = name;
    }
    return found;
}

const char *sign_push_unknown(lua_State *L, int index, const char *what, int known) {
    const char *typed = lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : "";
    lua_pushfstring(L, "unknown %s ", what);
    sign_push_description(L, index);
    lua_concat(L, 2);
    candidates found = find_candidates(L, typed, known);
    if (found.nearest != NULL) {
        lua_pushfstring(L, "; did you mean \"%s\"?", found.nearest);
        lua_concat(L, 2);
    } else if (found.count <= LISTED_LIMIT) {
        qsort(found.listed, found.count, sizeof *found.listed, compare_names);
        for (size_t i = 0; i < found.count; i++) {
            lua_pushfstring(L, "%s%s", i == 0 ? "; choose from " : ", ", found.listed[i]);
            lua_concat(L, 2);
        }
    }
    return lua_tostring(L, -1);
}
