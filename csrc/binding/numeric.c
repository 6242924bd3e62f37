#include "binding/parts.h"
#include "binding/result.h"
#include "content/duration.h"

/* A whole number becomes an integer, so that it prints with no point. */
static int push_number(lua_State *L, double value) {
    if (value <= INT32_MAX && value == (double)(lua_Integer)value) {
        lua_pushinteger(L, (lua_Integer)value);
    } else {
        lua_pushnumber(L, value);
    }
    return 1;
}

static int core_duration(lua_State *L) {
    sign_duration duration;
    return sign_read_duration(sign_to_bytes(L, 1), &duration) ? push_number(L, duration.seconds)
                                                              : 0;
}

void sign_add_numeric(lua_State *L) {
    lua_pushcfunction(L, core_duration);
    lua_setfield(L, -2, "duration");
}
