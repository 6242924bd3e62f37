#include "binding/check.h"

#include "binding/parts.h"
#include "binding/suggest.h"

#include <float.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define LIBRARY_FOLDER_KEY "sign.library_folder"
#define REWORD_KEY "sign.reword"

/* Pushes "file:line: " for the nearest Lua code that is not the library's own. */
static void push_caller(lua_State *L) {
    lua_Debug frame;
    size_t folder_size = 0;
    lua_getfield(L, LUA_REGISTRYINDEX, LIBRARY_FOLDER_KEY);
    const char *folder = lua_tolstring(L, -1, &folder_size);
    lua_pop(L, 1);
    for (int level = 1; lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame); level++) {
        if (frame.currentline > 0 &&
            (folder == NULL || strncmp(frame.source, folder, folder_size) != 0)) {
            lua_pushfstring(L, "%s:%d: ", frame.short_src, frame.currentline);
            return;
        }
    }
    lua_pushliteral(L, "");
}

/* Lets the function given to on_mistake replace the text on top of the stack. */
static void reword(lua_State *L) {
    int text = lua_gettop(L);
    lua_getfield(L, LUA_REGISTRYINDEX, REWORD_KEY);
    lua_pushvalue(L, text);
    if (lua_isfunction(L, -2) && lua_pcall(L, 1, 1, 0) == 0 && lua_isstring(L, -1)) {
        lua_replace(L, text);
    }
    lua_settop(L, text);
}

void sign_raise(lua_State *L, const char *format, ...) {
    va_list arguments;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    push_caller(L);
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    reword(L);
    sign_push_printable(L, sign_to_bytes(L, -1));
    lua_remove(L, -2);
    lua_concat(L, 2);
    lua_error(L);
    abort(); /* not reached, but lua.h does not say so */
}

void sign_raise_expected(lua_State *L, int index, const char *what, const char *expected) {
    sign_raise(L, "%s must be %s, not %s", what, expected, sign_push_description(L, index));
}

int sign_check_integer(lua_State *L, int index, const char *what, int least, int most) {
    double value = lua_tonumber(L, index);
    if (lua_type(L, index) == LUA_TNUMBER && value >= least && value <= most &&
        value == (int)value) {
        return (int)value;
    }
    sign_raise(L, "%s must be a whole number from %d to %d, not %s", what, least, most,
               sign_push_description(L, index));
}

double sign_check_seconds(lua_State *L, int index, const char *what) {
    double value = lua_tonumber(L, index);
    if (lua_type(L, index) != LUA_TNUMBER || !(value >= 0 && value <= DBL_MAX)) {
        sign_raise_expected(L, index, what, "a number of seconds from 0");
    }
    return value;
}

bool sign_check_boolean(lua_State *L, int index, const char *what) {
    if (!lua_isboolean(L, index)) {
        sign_raise_expected(L, index, what, "true or false");
    }
    return lua_toboolean(L, index);
}

void sign_check_table(lua_State *L, int index, const char *what) {
    if (!lua_istable(L, index)) {
        sign_raise_expected(L, index, what, "a table");
    }
}

static void add_name(lua_State *L, const char *name) {
    lua_pushboolean(L, true);
    lua_setfield(L, -2, name);
}

void sign_add_names(lua_State *L, const sign_name *names) {
    for (; names->name != NULL; names++) {
        add_name(L, names->name);
    }
}

int sign_check_name(lua_State *L, int index, const char *what, const sign_name *names) {
    size_t size = 0;
    if (lua_type(L, index) != LUA_TSTRING) {
        sign_raise_expected(L, index, what, "a name");
    }
    const char *name = lua_tolstring(L, index, &size);
    int value = strlen(name) == size ? sign_value_of(names, name) : -1;
    if (value < 0) {
        lua_newtable(L);
        sign_add_names(L, names);
        sign_raise(L, "%s", sign_push_unknown(L, index, what, lua_gettop(L)));
    }
    return value;
}

void sign_check_keys(lua_State *L, int table, int known) {
    sign_check_table(L, table, "the options");
    for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 2)) {
        lua_pushvalue(L, -2);
        lua_rawget(L, known);
        if (lua_isnil(L, -1)) {
            sign_raise(L, "%s", sign_push_unknown(L, lua_gettop(L) - 2, "option", known));
        }
    }
}

void sign_check_options(lua_State *L, int index, const char *const *keys) {
    if (lua_isnoneornil(L, index)) {
        return;
    }
    lua_newtable(L);
    for (; *keys != NULL; keys++) {
        add_name(L, *keys);
    }
    sign_check_keys(L, index, lua_gettop(L));
    lua_pop(L, 1);
}

int sign_push_field(lua_State *L, int table, const char *key) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    if (lua_istable(L, table)) {
        lua_getfield(L, table, key);
    } else {
        lua_pushnil(L);
    }
    return lua_gettop(L);
}

const char *sign_given_key(lua_State *L, int table, const char *key, const char *alias) {
    if (lua_isnil(L, sign_push_field(L, table, alias))) {
        return key;
    }
    if (!lua_isnil(L, sign_push_field(L, table, key))) {
        sign_raise(L, "%s is another name for %s, so give only %s", alias, key, key);
    }
    return alias;
}

int sign_integer_field(lua_State *L, int table, const char *key, int least, int most) {
    int value = sign_check_integer(L, sign_push_field(L, table, key), key, least, most);
    lua_pop(L, 1);
    return value;
}

int sign_optional_integer_field(lua_State *L, int table, const char *key, int least, int most,
                                int fallback) {
    int field = sign_push_field(L, table, key);
    int value = lua_isnil(L, field) ? fallback : sign_check_integer(L, field, key, least, most);
    lua_pop(L, 1);
    return value;
}

bool sign_flag_field(lua_State *L, int table, const char *key) {
    int field = sign_push_field(L, table, key);
    bool value = !lua_isnil(L, field) && sign_check_boolean(L, field, key);
    lua_pop(L, 1);
    return value;
}

bool sign_twelve_hour_field(lua_State *L, int table) {
    int field = sign_push_field(L, table, "hours");
    double hours = lua_type(L, field) == LUA_TNUMBER ? lua_tonumber(L, field) : 0;
    if (hours != 12 && hours != 24) {
        sign_raise_expected(L, field, "hours", "12 or 24");
    }
    lua_pop(L, 1);
    return hours == 12;
}

sign_datetime sign_check_datetime(lua_State *L, int index) {
    sign_datetime datetime;
    sign_check_table(L, index, "the time");
    datetime.year = sign_integer_field(L, index, "year", 1969, 2099);
    datetime.month = sign_integer_field(L, index, "month", 1, 12);
    datetime.day = sign_integer_field(L, index, "day", 1, 31);
    datetime.weekday = sign_integer_field(L, index, "wday", 1, 7) - 1;
    datetime.hour = sign_integer_field(L, index, "hour", 0, 23);
    datetime.minute = sign_integer_field(L, index, "min", 0, 59);
    datetime.second = sign_integer_field(L, index, "sec", 0, 59);
    return datetime;
}

/* Records the caller's folder as that of the library, whose lines errors then skip. */
static int core_set_library_folder(lua_State *L) {
    lua_Debug frame;
    if (lua_getstack(L, 1, &frame) && lua_getinfo(L, "S", &frame)) {
        const char *slash = strrchr(frame.source, '/');
        size_t size = slash != NULL ? (size_t)(slash - frame.source) + 1 : strlen(frame.source);
        lua_pushlstring(L, frame.source, size);
        lua_setfield(L, LUA_REGISTRYINDEX, LIBRARY_FOLDER_KEY);
    }
    return 0;
}

static int core_on_mistake(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, REWORD_KEY);
    return 0;
}

static int core_raise(lua_State *L) {
    sign_raise(L, "%s", luaL_checkstring(L, 1));
}

static int core_describe(lua_State *L) {
    sign_push_description(L, 1);
    return 1;
}

static int core_printable(lua_State *L) {
    sign_push_printable(L, sign_to_bytes(L, 1));
    return 1;
}

static int core_unknown(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    sign_push_unknown(L, 1, luaL_checkstring(L, 2), 3);
    return 1;
}

static int core_check_integer(lua_State *L) {
    int least = (int)luaL_checkinteger(L, 3);
    int most = (int)luaL_checkinteger(L, 4);
    lua_pushinteger(L, sign_check_integer(L, 1, luaL_checkstring(L, 2), least, most));
    return 1;
}

static int core_check_seconds(lua_State *L) {
    sign_check_seconds(L, 1, luaL_checkstring(L, 2));
    lua_settop(L, 1);
    return 1;
}

static int core_check_options(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    if (!lua_isnil(L, 1)) {
        sign_check_keys(L, 1, 2);
    }
    return 0;
}

void sign_add_checks(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"set_library_folder", core_set_library_folder},
        {"on_mistake", core_on_mistake},
        {"raise", core_raise},
        {"describe", core_describe},
        {"printable", core_printable},
        {"unknown", core_unknown},
        {"check_integer", core_check_integer},
        {"check_seconds", core_check_seconds},
        {"check_options", core_check_options},
        {NULL, NULL},
    };
    sign_lua_set_functions(L, functions);
}
