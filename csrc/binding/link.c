#include "binding/link.h"
#include "binding/parts.h"

#define LINK_TYPE "sign.link"

static sign_link *check_link(lua_State *L) {
    return luaL_checkudata(L, 1, LINK_TYPE);
}

static int core_new_link(lua_State *L) {
    sign_medium medium = *sign_check_medium(L, 1);
    sign_link_init(lua_newuserdata(L, sizeof(sign_link)), medium);
    sign_lua_set_type(L, LINK_TYPE);
    return 1;
}

static int link_begin(lua_State *L) {
    sign_link_begin(check_link(L), luaL_checknumber(L, 2));
    return 0;
}

/* From what a step returned: a value, or nil and a code. */
static sign_event to_event(lua_State *L, int index) {
    static const char *const codes[] = {SIGN_IO, SIGN_TIMEOUT, SIGN_BUSY, NULL};
    if (!lua_toboolean(L, index)) {
        return (sign_event){.code = codes[luaL_checkoption(L, index + 1, SIGN_IO, codes)]};
    }
    return lua_type(L, index) == LUA_TSTRING ? (sign_event){.bytes = sign_to_bytes(L, index)}
                                             : (sign_event){0};
}

static int push_result(lua_State *L, const sign_link *link, const sign_rules *rules,
                       sign_bytes data) {
    sign_failure failure;
    bool by_port = false;
    if (sign_link_result(link, rules, &by_port, &failure)) {
        return sign_push_bytes(L, data);
    }
    sign_push_failure(L, &failure);
    lua_pushboolean(L, by_port);
    return 4;
}

static int link_next(lua_State *L) {
    static const char *const steps[] = {"wait",  "open",  "prepare", "compose", "write",
                                        "drain", "check", "read",    "close",   "done"};
    sign_link *link = check_link(L);
    const sign_device_rules *rules = luaL_checkudata(L, 2, SIGN_RULES_TYPE);
    const sign_codec *codec = sign_check_codec(L, 3);
    sign_command command = {&rules->link, codec->family->dialogue, codec->settings,
                            sign_to_bytes(L, 4)};
    luaL_argcheck(L, sign_link_can_go_on(link, &command), 4, "not the command under way");
    sign_step step = sign_link_next(link, &command, luaL_checknumber(L, 5), to_event(L, 6));
    lua_pushstring(L, steps[step.kind]);
    if (step.kind == SIGN_DONE) {
        return 1 + push_result(L, link, &rules->link, step.bytes);
    }
    lua_pushnumber(L, step.until);
    return step.kind == SIGN_WRITE ? 2 + sign_push_bytes(L, step.bytes) : 2;
}

static int link_closed(lua_State *L) {
    sign_link_closed(check_link(L), luaL_checknumber(L, 2));
    return 0;
}

static int link_state(lua_State *L) {
    const sign_link *link = check_link(L);
    lua_pushboolean(L, link->is_open);
    lua_pushnumber(L, link->held_until);
    lua_pushnumber(L, link->pace.idle_since + link->pace.quiet);
    return 3;
}

static int link_pace(lua_State *L) {
    sign_link *link = check_link(L);
    size_t size = 0;
    const char *given = luaL_optlstring(L, 2, "", &size);
    if (size == sizeof link->pace) {
        memcpy(&link->pace, given, size);
    }
    return sign_push_bytes(L, (sign_bytes){(const uint8_t *)&link->pace, sizeof link->pace});
}

static int core_find_reply(lua_State *L) {
    const sign_dialogue *dialogue = sign_check_codec(L, 1)->family->dialogue;
    luaL_argcheck(L, dialogue != NULL, 1, "this family never answers");
    sign_reply reply = dialogue->find_reply(sign_to_bytes(L, 2), sign_to_bytes(L, 3), false);
    lua_pushboolean(L, reply.verdict != SIGN_REPLY_NONE);
    lua_pushinteger(L, (lua_Integer)reply.spent);
    return 2;
}

void sign_add_links(lua_State *L) {
    static const luaL_Reg link_methods[] = {
        {"begin", link_begin}, {"next", link_next}, {"closed", link_closed},
        {"state", link_state}, {"pace", link_pace}, {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"new_link", core_new_link},
        {"find_reply", core_find_reply},
        {NULL, NULL},
    };
    sign_lua_new_class(L, LINK_TYPE, link_methods);
    sign_lua_set_functions(L, functions);
}
