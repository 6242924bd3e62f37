/* A device's `encode`. It calls the encoders that are in C as plain functions, since a Lua call
 * would cost as much as the encoding, and calls the others through Lua. */
#include "binding/family.h"
#include "binding/parts.h"
#include "binding/suggest.h"

enum { SEND_LIMIT = 65000 }; /* fits a datagram */

#define ENCODERS lua_upvalueindex(SIGN_FAMILY_UPVALUES + 1)
#define C_ENCODERS lua_upvalueindex(SIGN_FAMILY_UPVALUES + 2)

static int device_encode(lua_State *L) {
    int top = lua_gettop(L);
    lua_CFunction direct = NULL;
    if (top >= 2) {
        lua_pushvalue(L, 2);
        lua_rawget(L, C_ENCODERS);
        direct = lua_tocfunction(L, -1);
    }
    for (int index = 2; direct != NULL && index < top; index++) {
        sign_lua_copy(L, index + 1, index); /* lua_remove is several times slower */
    }
    lua_settop(L, direct != NULL ? top - 1 : top);
    if (direct != NULL) {
        return direct(L);
    }
    sign_check_device(L, NULL, top);
    lua_settop(L, top > 2 ? top : 2);
    if (lua_type(L, 2) != LUA_TSTRING) {
        sign_raise_expected(L, 2, "method", "a name");
    }
    lua_pushvalue(L, 2);
    lua_rawget(L, ENCODERS);
    if (lua_isnil(L, -1)) {
        lua_pushvalue(L, ENCODERS);
        sign_raise(L, "%s", sign_push_unknown(L, 2, "method", lua_gettop(L)));
    }
    lua_insert(L, 1);
    lua_remove(L, 3);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

static bool is_ours(lua_CFunction function) {
    for (const sign_family *const *family = sign_families; *family != NULL; family++) {
        for (const luaL_Reg *own = (*family)->functions; own->name != NULL; own++) {
            if (own->func == function) {
                return true;
            }
        }
    }
    return false;
}

static int core_new_encode(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    sign_push_family_upvalues(L);
    lua_pushvalue(L, 1);
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        if (is_ours(lua_tocfunction(L, -1))) {
            lua_pushvalue(L, -2);
            lua_pushvalue(L, -2);
            lua_rawset(L, -5);
        }
    }
    lua_pushcclosure(L, device_encode, SIGN_FAMILY_UPVALUES + 2);
    return 1;
}

static int core_check_open(lua_State *L) {
    sign_check_device(L, NULL, lua_gettop(L));
    return 0;
}

/* The encoder of `send`. */
static int core_raw_bytes(lua_State *L) {
    sign_failure failure;
    sign_check_device(L, NULL, lua_gettop(L));
    lua_settop(L, 4);
    if (lua_isnil(L, 2) && !lua_isnil(L, 4)) {
        return 3;
    }
    if (lua_type(L, 2) != LUA_TSTRING) {
        sign_raise_expected(L, 2, "the bytes", "a string");
    }
    size_t size = sign_lua_length(L, 2);
    if (size > 0 && size <= SEND_LIMIT) {
        lua_settop(L, 2);
        return 1;
    }
    if (size > 0) {
        sign_fail(&failure, SIGN_INVALID, "cannot send more than %d bytes", SEND_LIMIT);
    } else {
        sign_fail(&failure, SIGN_INVALID, "there are no bytes to send");
    }
    return sign_push_encoded(L, false, NULL, &failure);
}

static void add_device_function(lua_State *L, const char *name, lua_CFunction function) {
    sign_push_family_upvalues(L);
    lua_pushcclosure(L, function, SIGN_FAMILY_UPVALUES);
    lua_setfield(L, -2, name);
}

void sign_add_encode(lua_State *L) {
    add_device_function(L, "check_open", core_check_open);
    add_device_function(L, "raw_bytes", core_raw_bytes);
    lua_pushcfunction(L, core_new_encode);
    lua_setfield(L, -2, "new_encode");
}
