/* A device's `encode`. It calls the encoders that are in C as plain functions, since a Lua call
 * would cost as much as the encoding, and leaves all else to a Lua function. */
#include "binding/family.h"
#include "binding/parts.h"

#define GENERAL_ENCODE lua_upvalueindex(SIGN_FAMILY_UPVALUES + 1)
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
    lua_pushvalue(L, GENERAL_ENCODE);
    lua_insert(L, 1);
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
    luaL_checktype(L, 1, LUA_TFUNCTION);
    luaL_checktype(L, 2, LUA_TTABLE);
    sign_push_family_upvalues(L);
    lua_pushvalue(L, 1);
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, 2); lua_pop(L, 1)) {
        if (is_ours(lua_tocfunction(L, -1))) {
            lua_pushvalue(L, -2);
            lua_pushvalue(L, -2);
            lua_rawset(L, -5);
        }
    }
    lua_pushcclosure(L, device_encode, SIGN_FAMILY_UPVALUES + 2);
    return 1;
}

void sign_add_encode(lua_State *L) {
    lua_pushcfunction(L, core_new_encode);
    lua_setfield(L, -2, "new_encode");
}
