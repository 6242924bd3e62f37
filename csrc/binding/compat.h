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

/* Whether the value has the metatable that is registered under this name. */
static inline bool sign_lua_has_type(lua_State *L, int index, const char *name) {
    if (!lua_getmetatable(L, index)) {
        return false;
    }
    luaL_getmetatable(L, name);
    bool same = lua_rawequal(L, -1, -2);
    lua_pop(L, 2);
    return same;
}

/* As luaL_testudata, which Lua 5.1 lacks. */
static inline void *sign_lua_test_userdata(lua_State *L, int index, const char *name) {
    return sign_lua_has_type(L, index, name) ? lua_touserdata(L, index) : NULL;
}

/* Gives the value on top of the stack the metatable that is registered under this name. */
static inline void sign_lua_set_type(lua_State *L, const char *name) {
    luaL_getmetatable(L, name);
    lua_setmetatable(L, -2);
}

#endif
