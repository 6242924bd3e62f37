/* Descriptors for Lua: pseudo-terminals, listeners, alarms, pollers and look-ups. */
#include "transport/posix.h"

#include "binding/check.h"
#include "binding/parts.h"
#include "binding/result.h"
#include "transport/alarm.h"
#include "transport/look_up.h"
#include "transport/network.h"
#include "transport/poller.h"
#include "transport/pty.h"

#include <limits.h>

#define CHANNEL_TYPE "sign.channel"

enum { DATAGRAM_LIMIT = 65536, READ_SIZE = 4096 };

static sign_channel *check_channel(lua_State *L) {
    return luaL_checkudata(L, 1, CHANNEL_TYPE);
}

/* The userdata comes before the descriptor, so that a Lua error can leak nothing. */
static sign_channel *push_channel(lua_State *L) {
    sign_channel *channel = lua_newuserdata(L, sizeof *channel);
    *channel = SIGN_CLOSED_CHANNEL;
    sign_lua_set_type(L, CHANNEL_TYPE);
    return channel;
}

static int close_and_fail(lua_State *L, sign_channel *channel, const sign_failure *failure) {
    sign_channel_close(channel);
    return sign_push_failure(L, failure);
}

static int channel_fd(lua_State *L) {
    lua_pushinteger(L, check_channel(L)->fd);
    return 1;
}

static int channel_read(lua_State *L) {
    sign_channel *channel = check_channel(L);
    uint8_t storage[READ_SIZE];
    sign_buffer in = SIGN_BUFFER(storage);
    sign_failure failure;
    if (channel->listening) {
        in = (sign_buffer){.data = lua_newuserdata(L, DATAGRAM_LIMIT), .capacity = DATAGRAM_LIMIT};
    }
    if (!sign_channel_read(channel, in.data, in.capacity, &in.size, &failure)) {
        return sign_push_failure(L, &failure);
    }
    return sign_push_buffer(L, &in);
}

static int channel_write(lua_State *L) {
    sign_channel *channel = check_channel(L);
    sign_bytes bytes = sign_to_bytes(L, 2);
    size_t count = 0;
    sign_failure failure;
    if (!sign_channel_write(channel, bytes.data, bytes.size, &count, &failure)) {
        return sign_push_failure(L, &failure);
    }
    lua_pushinteger(L, (lua_Integer)count);
    return 1;
}

static int channel_accept(lua_State *L) {
    sign_channel *listener = check_channel(L);
    sign_channel *client = push_channel(L);
    sign_failure failure;
    if (!sign_accept_client(listener, client, &failure)) {
        return close_and_fail(L, client, &failure);
    }
    return client->fd >= 0 ? 1 : 0;
}

static int channel_signal(lua_State *L) {
    sign_signal_alarm(check_channel(L));
    return 0;
}

static int channel_watch(lua_State *L) {
    static const char *const modes[] = {"read", "write", "hang-up", NULL}; /* as sign_readiness */
    int fd = sign_check_integer(L, 2, "the descriptor", 0, INT_MAX);
    sign_readiness awaited = (sign_readiness)luaL_checkoption(L, 3, "read", modes);
    lua_pushboolean(L, sign_poller_watch(check_channel(L), fd, awaited));
    return 1;
}

static int channel_ready(lua_State *L) {
    int ready[SIGN_READY_LIMIT];
    int count = (int)sign_poller_collect(check_channel(L), ready);
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        lua_pushinteger(L, ready[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

static int channel_close(lua_State *L) {
    sign_channel_close(check_channel(L));
    return 0;
}

static int core_open_pty(lua_State *L) {
    sign_pty pty;
    sign_failure failure;
    pty.sign_end = push_channel(L);
    pty.port_end = push_channel(L);
    if (!sign_open_pty(&pty, &failure)) {
        sign_channel_close(pty.port_end);
        return close_and_fail(L, pty.sign_end, &failure);
    }
    lua_pushstring(L, pty.path);
    return 3;
}

static int core_open_alarm(lua_State *L) {
    sign_channel *channel = push_channel(L);
    if (!sign_open_alarm(channel)) {
        sign_channel_close(channel);
        return 0;
    }
    return 1;
}

static int core_open_poller(lua_State *L) {
    return sign_open_poller(push_channel(L)) ? 1 : 0;
}

static int core_look_up(lua_State *L) {
    sign_addresses found;
    sign_failure failure;
    const char *host = luaL_checkstring(L, 1);
    sign_channel *pending =
        lua_isnoneornil(L, 2) ? push_channel(L) : luaL_checkudata(L, 2, CHANNEL_TYPE);
    if (!sign_look_up(pending, host, &found, &failure)) {
        return sign_push_failure(L, &failure);
    }
    if (found.count == 0) {
        return 1; /* the channel */
    }
    lua_newtable(L);
    for (int i = 0; i < (int)found.count; i++) {
        lua_pushstring(L, found.numeric[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

static int core_listen(lua_State *L) {
    static const sign_name schemes[] = {{"tcp", SIGN_STREAM}, {"udp", SIGN_DATAGRAM}, {NULL, 0}};
    sign_endpoint on;
    on.kind = (sign_channel_kind)sign_check_name(L, 1, "scheme", schemes);
    on.address = luaL_checkstring(L, 2);
    on.port = sign_check_integer(L, 3, "the port number", 0, UINT16_MAX);
    sign_channel *channel = push_channel(L);
    sign_failure failure;
    int port = 0;
    if (!sign_listen(channel, on, &port, &failure)) {
        return close_and_fail(L, channel, &failure);
    }
    lua_pushinteger(L, port);
    return 2;
}

void sign_add_channels(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"fd", channel_fd},         {"read", channel_read},
        {"write", channel_write},   {"accept", channel_accept},
        {"signal", channel_signal}, {"watch", channel_watch},
        {"ready", channel_ready},   {"close", channel_close},
        {"__gc", channel_close},    {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"open_poller", core_open_poller}, {"open_pty", core_open_pty}, {"look_up", core_look_up},
        {"open_alarm", core_open_alarm},   {"listen", core_listen},     {NULL, NULL},
    };
    sign_lua_new_class(L, CHANNEL_TYPE, methods);
    sign_lua_set_functions(L, functions);
}
