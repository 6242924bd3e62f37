#include "transport/posix.h"

#include "binding/check.h"
#include "binding/parts.h"
#include "binding/result.h"
#include "transport/alarm.h"
#include "transport/network.h"
#include "transport/pty.h"
#include "transport/serial.h"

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

static int abandon(lua_State *L, sign_channel *channel, const sign_failure *failure) {
    sign_channel_close(channel);
    return sign_push_failure(L, failure);
}

static int push_count(lua_State *L, bool done, size_t count, const sign_failure *failure) {
    if (!done) {
        return sign_push_failure(L, failure);
    }
    lua_pushinteger(L, (lua_Integer)count);
    return 1;
}

static int channel_fd(lua_State *L) {
    lua_pushinteger(L, check_channel(L)->fd);
    return 1;
}

static int channel_read(lua_State *L) {
    sign_channel *channel = check_channel(L);
    uint8_t room[READ_SIZE];
    sign_buffer in = SIGN_BUFFER(room);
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
    bool done = sign_channel_write(channel, bytes.data, bytes.size, &count, &failure);
    return push_count(L, done, count, &failure);
}

static int channel_unsent(lua_State *L) {
    size_t count = 0;
    sign_failure failure;
    bool done = sign_channel_unsent(check_channel(L), &count, &failure);
    return push_count(L, done, count, &failure);
}

static int channel_check(lua_State *L) {
    sign_failure failure;
    return sign_push_outcome(L, sign_channel_check(check_channel(L), &failure), &failure);
}

static int channel_configure(lua_State *L) {
    sign_channel *channel = check_channel(L);
    sign_failure failure;
    sign_line line;
    line.baud = sign_integer_field(L, 2, "baud", 1, INT_MAX);
    line.data_bits = sign_integer_field(L, 2, "data_bits", 5, 8);
    line.stop_bits = sign_integer_field(L, 2, "stop_bits", 1, 2);
    line.rs485 = sign_flag_field(L, 2, "rs485");
    line.parity = luaL_checkstring(L, sign_push_field(L, 2, "parity"))[0];
    return sign_push_outcome(L, sign_serial_configure(channel, &line, &failure), &failure);
}

static int channel_hold(lua_State *L) {
    lua_pushnumber(L, sign_channel_hold(check_channel(L), luaL_checknumber(L, 2)));
    return 1;
}

static int channel_accept(lua_State *L) {
    sign_channel *listener = check_channel(L);
    sign_channel *client = push_channel(L);
    sign_failure failure;
    if (!sign_accept_client(listener, client, &failure)) {
        return abandon(L, client, &failure);
    }
    return client->fd >= 0 ? 1 : 0;
}

static int channel_ring(lua_State *L) {
    sign_ring_alarm(check_channel(L));
    return 0;
}

static int channel_close(lua_State *L) {
    sign_channel_close(check_channel(L));
    return 0;
}

static int core_open_serial(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    sign_channel *channel = push_channel(L);
    sign_failure failure;
    return sign_serial_open(channel, path, &failure) ? 1 : abandon(L, channel, &failure);
}

static int core_open_pty(lua_State *L) {
    sign_pty pty;
    sign_failure failure;
    pty.sign_end = push_channel(L);
    pty.port_end = push_channel(L);
    if (!sign_open_pty(&pty, &failure)) {
        sign_channel_close(pty.port_end);
        return abandon(L, pty.sign_end, &failure);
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

static int core_look_up(lua_State *L) {
    sign_addresses found;
    sign_failure failure;
    if (!sign_look_up(luaL_checkstring(L, 1), &found, &failure)) {
        return sign_push_failure(L, &failure);
    }
    lua_newtable(L);
    for (int i = 0; i < (int)found.count; i++) {
        lua_pushstring(L, found.numeric[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

static sign_endpoint check_endpoint(lua_State *L) {
    static const sign_name schemes[] = {{"tcp", SIGN_STREAM}, {"udp", SIGN_DATAGRAM}, {NULL, 0}};
    sign_endpoint endpoint;
    endpoint.kind = (sign_channel_kind)sign_check_name(L, 1, "scheme", schemes);
    endpoint.address = luaL_checkstring(L, 2);
    endpoint.port = sign_check_integer(L, 3, "the port number", 0, UINT16_MAX);
    return endpoint;
}

static int core_connect(lua_State *L) {
    sign_endpoint to = check_endpoint(L);
    sign_channel *channel = push_channel(L);
    sign_failure failure;
    return sign_connect(channel, to, &failure) ? 1 : abandon(L, channel, &failure);
}

static int core_listen(lua_State *L) {
    sign_endpoint on = check_endpoint(L);
    sign_channel *channel = push_channel(L);
    sign_failure failure;
    int port = 0;
    if (!sign_listen(channel, on, &port, &failure)) {
        return abandon(L, channel, &failure);
    }
    lua_pushinteger(L, port);
    return 2;
}

void sign_add_channels(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"fd", channel_fd},         {"read", channel_read},     {"write", channel_write},
        {"unsent", channel_unsent}, {"check", channel_check},   {"configure", channel_configure},
        {"hold", channel_hold},     {"accept", channel_accept}, {"close", channel_close},
        {"ring", channel_ring},     {"__gc", channel_close},    {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"open_serial", core_open_serial},
        {"open_pty", core_open_pty},
        {"look_up", core_look_up},
        {"open_alarm", core_open_alarm},
        {"connect", core_connect},
        {"listen", core_listen},
        {NULL, NULL},
    };
    luaL_newmetatable(L, CHANNEL_TYPE);
    sign_lua_set_functions(L, methods);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
    sign_lua_set_functions(L, functions);
}
