/* Runs a link's state machine against its connection. It goes back to Lua only for what may yield:
 * a wait, or a function of the user's. */
#include "transport/posix.h"

#include "binding/connection.h"
#include "binding/parts.h"

#include <limits.h>

#define LINK_TYPE "sign.link"

typedef struct {
    sign_link link;
    bool awaits_lua; /* the next call brings the result of a step */
    bool has_traced; /* the packet that is being written */
} driver;

/* The stack during `advance`: its arguments, and then what it finds in them. */
enum { LINK = 1, TURN, CLOCK, RESULT, MESSAGE, CODE, DEVICE };

typedef struct {
    lua_State *L;
    driver *driver;
    sign_connection *connection; /* NULL if it is written in Lua */
    const sign_device_rules *rules;
    sign_command command;
    bool composes;
} run;

static sign_link *check_link(lua_State *L) {
    return &((driver *)luaL_checkudata(L, 1, LINK_TYPE))->link;
}

static int core_new_link(lua_State *L) {
    sign_medium medium = *sign_check_medium(L, 1);
    driver *self = lua_newuserdata(L, sizeof *self);
    *self = (driver){0};
    sign_link_init(&self->link, medium);
    sign_lua_set_type(L, LINK_TYPE);
    return 1;
}

static int link_begin(lua_State *L) {
    driver *self = luaL_checkudata(L, 1, LINK_TYPE);
    sign_link_begin(&self->link, luaL_checknumber(L, 2),
                    sign_check_integer(L, 3, "the attempts", 0, INT_MAX - 1));
    self->awaits_lua = false;
    self->has_traced = false;
    return 0;
}

static int link_failed_by_sign(lua_State *L) {
    const sign_link *link = check_link(L);
    const sign_device_rules *rules = luaL_checkudata(L, 2, SIGN_RULES_TYPE);
    lua_pushboolean(L, sign_link_is_failed_by_sign(link));
    lua_pushboolean(L, sign_link_has_attempts_left(link, &rules->link));
    lua_pushinteger(L, link->exchange.attempts);
    return 3;
}

static int push_field(lua_State *L, int table, const char *key) {
    lua_getfield(L, table, key);
    return lua_gettop(L);
}

static double read_clock(lua_State *L) {
    lua_pushvalue(L, CLOCK);
    lua_call(L, 0, 1);
    double now = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return now;
}

static int push_trace(lua_State *L, const char *direction, sign_bytes bytes, bool has_more) {
    lua_pushliteral(L, "trace");
    lua_pushstring(L, direction);
    sign_push_bytes(L, bytes);
    lua_pushboolean(L, has_more);
    return 4;
}

/* From here on, an int result is the number of values for Lua, or 0 to go on. A packet is traced
 * only after its write has begun, or the time spent on tracing would shorten the gap. */
static int end_step(const run *r, sign_step step, sign_event event) {
    sign_link *link = &r->driver->link;
    bool is_new = step.kind == SIGN_READ || (step.kind == SIGN_WRITE && !r->driver->has_traced);
    double now = read_clock(r->L);
    sign_step next = sign_link_next(link, &r->command, now, event);
    r->driver->awaits_lua = false;
    r->driver->has_traced = false;
    if (r->connection != NULL) {
        sign_channel_hold(&r->connection->channel, link->held_until - now);
    }
    if (!is_new || !r->rules->is_traced) {
        return 0;
    }
    if (step.kind == SIGN_READ) {
        return push_trace(r->L, "rx", event.bytes, next.kind == SIGN_READ);
    }
    return push_trace(r->L, "tx", step.bytes, false);
}

static int end_step_in_lua(const run *r, sign_step step) {
    static const char *const codes[] = {SIGN_IO, SIGN_TIMEOUT, SIGN_BUSY, NULL};
    sign_event event = {0};
    if (!lua_toboolean(r->L, RESULT)) {
        event.code = codes[luaL_checkoption(r->L, CODE, SIGN_IO, codes)];
        lua_pushvalue(r->L, MESSAGE);
        lua_setfield(r->L, TURN, "cause");
    } else if (lua_type(r->L, RESULT) == LUA_TSTRING) {
        event.bytes = sign_to_bytes(r->L, RESULT);
    }
    return end_step(r, step, event);
}

static const struct {
    const char *name;
    sign_connection_step *perform;
} steps[] = {
    [SIGN_OPEN] = {"open", sign_connection_open},
    [SIGN_PREPARE] = {"prepare", sign_connection_prepare},
    [SIGN_COMPOSE] = {"compose", NULL},
    [SIGN_WRITE] = {"write", sign_connection_write},
    [SIGN_DRAIN] = {"drain", sign_connection_drain},
    [SIGN_CHECK] = {"check", sign_connection_check},
    [SIGN_READ] = {"read", sign_connection_read},
    [SIGN_CLOSE] = {"close", sign_connection_close},
};

static int leave_to_lua(const run *r, sign_step step) {
    r->driver->awaits_lua = true;
    lua_pushstring(r->L, step.kind == SIGN_COMPOSE ? "compose" : "step");
    lua_pushstring(r->L, steps[step.kind].name);
    lua_pushnumber(r->L, step.until);
    return 3 + sign_push_bytes(r->L, step.bytes);
}

static int push_wait(lua_State *L, const sign_call *call) {
    lua_pushliteral(L, "wait");
    return 1 + sign_push_wait(L, call);
}

static int perform(const run *r, sign_step step, double now) {
    uint8_t storage[SIGN_READ_SIZE];
    sign_call call = {now, step.until, step.bytes, &r->rules->line, .input = SIGN_BUFFER(storage)};
    if (steps[step.kind].perform(r->connection, &call)) {
        if (step.kind != SIGN_READ) {
            call.input.size = 0;
        }
        return end_step(r, step, (sign_event){.bytes = sign_buffer_bytes(&call.input)});
    }
    if (!call.wait.wanted) {
        lua_pushstring(r->L, call.failure.message);
        lua_setfield(r->L, TURN, "cause");
        return end_step(r, step, (sign_event){.code = call.failure.code});
    }
    if (step.kind == SIGN_WRITE && r->rules->is_traced && !r->driver->has_traced) {
        r->driver->has_traced = true;
        return push_trace(r->L, "tx", step.bytes, false);
    }
    return push_wait(r->L, &call);
}

static int push_result(const run *r, sign_bytes data) {
    lua_State *L = r->L;
    sign_failure failure;
    bool by_port = false;
    lua_pushnil(L);
    if (sign_link_result(&r->driver->link, &r->rules->link, &by_port, &failure)) {
        return 1 + sign_push_bytes(L, data);
    }
    const char *cause = by_port ? luaL_optstring(L, push_field(L, TURN, "cause"), "") : "";
    int hints = sign_push_field(L, push_field(L, DEVICE, "family"), "hints");
    const char *hint = by_port ? NULL : lua_tostring(L, sign_push_field(L, hints, failure.code));
    lua_pushnil(L);
    lua_pushnil(L);
    lua_pushfstring(L, "%s%s%s%s", cause, failure.message, hint ? "; " : "", hint ? hint : "");
    lua_pushstring(L, failure.code);
    return 4;
}

static int take_step(const run *r) {
    sign_step step = sign_link_step(&r->driver->link, &r->command);
    double now = read_clock(r->L);
    if (r->driver->awaits_lua) {
        return end_step_in_lua(r, step);
    }
    if (step.kind == SIGN_DONE) {
        return push_result(r, step.bytes);
    }
    if (step.kind == SIGN_WAIT && now < step.until) {
        return push_wait(r->L,
                         &(sign_call){.wait = {.wanted = true, .until = step.until, .fd = -1}});
    }
    if (step.kind == SIGN_WAIT || (step.kind == SIGN_COMPOSE && !r->composes)) {
        return end_step(r, step, (sign_event){0});
    }
    if (step.kind == SIGN_COMPOSE || r->connection == NULL) {
        return leave_to_lua(r, step);
    }
    return perform(r, step, now);
}

static int core_advance(lua_State *L) {
    lua_settop(L, CODE);
    luaL_checktype(L, LINK, LUA_TTABLE);
    luaL_checktype(L, TURN, LUA_TTABLE);
    luaL_checktype(L, push_field(L, TURN, "device"), LUA_TTABLE);
    run r = {.L = L, .driver = luaL_checkudata(L, push_field(L, LINK, "machine"), LINK_TYPE)};
    if (lua_isuserdata(L, push_field(L, LINK, "connection"))) {
        r.connection = luaL_checkudata(L, -1, SIGN_CONNECTION_TYPE);
    }
    r.rules = luaL_checkudata(L, push_field(L, DEVICE, "rules"), SIGN_RULES_TYPE);
    r.composes = lua_toboolean(L, push_field(L, TURN, "compose"));
    const sign_codec *codec = sign_check_codec(L, push_field(L, TURN, "codec"));
    r.command = (sign_command){&r.rules->link, codec->family->dialogue, codec->settings,
                               sign_to_bytes(L, push_field(L, TURN, "bytes"))};
    luaL_argcheck(L, sign_link_can_continue(&r.driver->link, &r.command), TURN, "not under way");
    int count = 0;
    while (count == 0) {
        count = take_step(&r);
    }
    return count;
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
        {"begin", link_begin},   {"failed_by_sign", link_failed_by_sign},
        {"closed", link_closed}, {"state", link_state},
        {"pace", link_pace},     {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"new_link", core_new_link},
        {"advance", core_advance},
        {"find_reply", core_find_reply},
        {NULL, NULL},
    };
    sign_lua_new_class(L, LINK_TYPE, link_methods);
    sign_lua_set_functions(L, functions);
}
