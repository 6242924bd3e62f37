/* The Lua C API, with a few additions that are the same on 5.1, LuaJIT, 5.3 and 5.4. */
#ifndef SIGN_BINDING_COMPAT_H
#define SIGN_BINDING_COMPAT_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

#if LUA_VERSION_NUM < 502
#define sign_lua_length lua_objlen
#else
#define sign_lua_length lua_rawlen
#endif

static inline bool sign_lua_is_integer(lua_State *L, int index) {
#if LUA_VERSION_NUM < 503
    (void)L;
    (void)index;
    return false;
#else
    return lua_isinteger(L, index);
#endif
}

static inline void sign_lua_copy(lua_State *L, int from, int to) {
#if LUA_VERSION_NUM < 502
    lua_pushvalue(L, from);
    lua_replace(L, to);
#else
    lua_copy(L, from, to);
#endif
}

static inline bool sign_lua_is_false(lua_State *L, int index) {
    return lua_isboolean(L, index) && !lua_toboolean(L, index);
}

/* Lua 5.1 knows it only from within; elsewhere this pushes another. */
static inline void sign_lua_push_main_thread(lua_State *L) {
#if LUA_VERSION_NUM < 502
    lua_pushthread(L);
#else
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
#endif
}

/* Adds functions to the table on top of the stack. */
static inline void sign_lua_set_functions(lua_State *L, const luaL_Reg *functions) {
    for (; functions->name != NULL; functions++) {
        lua_pushcfunction(L, functions->func);
        lua_setfield(L, -2, functions->name);
    }
}

/* Registers a metatable that holds its own methods. */
static inline void sign_lua_new_class(lua_State *L, const char *name, const luaL_Reg *methods) {
    luaL_newmetatable(L, name);
    sign_lua_set_functions(L, methods);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}

static inline bool sign_lua_has_metatable(lua_State *L, int index, int metatable) {
    if (!lua_getmetatable(L, index)) {
        return false;
    }
    bool same = lua_rawequal(L, -1, metatable);
    lua_pop(L, 1);
    return same;
}

/* Gives the value on top of the stack the metatable that is registered under this name. */
static inline void sign_lua_set_type(lua_State *L, const char *name) {
    luaL_getmetatable(L, name);
    lua_setmetatable(L, -2);
}

#endif
