/* Passing bytes and results to and from Lua. The functions that return int give the number of
 * values pushed. */
#ifndef SIGN_BINDING_RESULT_H
#define SIGN_BINDING_RESULT_H

#include "binding/compat.h"
#include "failure.h"
#include "protocol/buffer.h"

static inline sign_bytes sign_to_bytes(lua_State *L, int index) {
    sign_bytes bytes = {NULL, 0};
    bytes.data = (const uint8_t *)luaL_checklstring(L, index, &bytes.size);
    return bytes;
}

static inline int sign_push_bytes(lua_State *L, sign_bytes bytes) {
    lua_pushlstring(L, (const char *)bytes.data, bytes.size);
    return 1;
}

static inline int sign_push_buffer(lua_State *L, const sign_buffer *buffer) {
    return sign_push_bytes(L, sign_buffer_bytes(buffer));
}

/* nil, message, code. */
static inline int sign_push_failure(lua_State *L, const sign_failure *failure) {
    lua_pushnil(L);
    lua_pushstring(L, failure->message);
    lua_pushstring(L, failure->code);
    return 3;
}

/* Whether the three values on the stack from `index` are nil, message, code, and the last. */
static inline bool sign_is_failure(lua_State *L, int index) {
    return lua_gettop(L) == index + 2 && lua_isnil(L, index) &&
           lua_type(L, index + 1) == LUA_TSTRING && lua_type(L, index + 2) == LUA_TSTRING;
}

#endif
