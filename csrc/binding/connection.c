/* From a port's name to an endpoint, and from that to the connection which carries out a link's
 * steps. */
#include "transport/posix.h"

#include "binding/connection.h"
#include "binding/parts.h"
#include "transport/server.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* The kinds of port. Those that C can open come first, in the order of sign_scheme. */
static const char *const medium_names[] = {"serial", "udp",        "tcp",     "telnet", "rfc2217",
                                           "custom", "write-only", "virtual", NULL};
static const sign_medium media[] = {
    /* The pauses are longer than a waiting process takes to notice, or a server to free a slot. */
    {.is_exclusive = true, .drives_wire = true, .reopen_pause = 0.015},
    {.is_remote = true},
    {.is_remote = true, .is_exclusive = true, .reopen_pause = 0.05},
    {.is_remote = true, .is_exclusive = true, .reopen_pause = 0.05},
    {.is_remote = true, .is_exclusive = true, .drives_wire = true, .reopen_pause = 0.05},
    {.is_remote = true, .opens_untimed = true},
    {.is_remote = true, .opens_untimed = true, .is_write_only = true},
    {.is_virtual = true},
};

static int medium_number(lua_State *L, int endpoint) {
    return luaL_checkoption(L, sign_push_field(L, endpoint, "medium"), NULL, medium_names);
}

const sign_medium *sign_check_medium(lua_State *L, int endpoint) {
    return &media[medium_number(L, endpoint)];
}

static void set_string(lua_State *L, const char *key, const char *value) {
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

static void describe_network(lua_State *L, const sign_address *address) {
    char name[SIGN_URL_LIMIT + 32];
    bool is_ipv6 = strchr(address->host, ':') != NULL;
    (void)snprintf(name, sizeof name, "%s://%s%s%s:%d", medium_names[address->scheme],
                   is_ipv6 ? "[" : "", address->host, is_ipv6 ? "]" : "", address->port);
    set_string(L, "name", name);
    for (char *at = name; *at != '\0'; at++) {
        *at = (char)tolower(*at);
    }
    set_string(L, "key", name);
    set_string(L, "host", address->host);
    lua_pushinteger(L, address->port);
    lua_setfield(L, -2, "port");
}

static int core_endpoint(lua_State *L) {
    sign_address address;
    sign_bytes name = sign_to_bytes(L, 1);
    const char *problem = sign_read_address(name, &address);
    int usual = (int)luaL_optinteger(L, 2, -1); /* 0 for a listener, which may take any */
    if (address.port < 0) {
        address.port = usual;
    }
    if (problem == NULL && address.scheme != SIGN_SERIAL && address.port <= 0 && usual != 0) {
        problem = "it needs the device server's port number, as in tcp://HOST:4001";
    }
    if (problem != NULL) {
        lua_pushnil(L);
        lua_pushstring(L, problem);
        return 2;
    }
    lua_newtable(L);
    set_string(L, "medium", medium_names[address.scheme]);
    set_string(L, "name", (const char *)name.data);
    if (address.scheme != SIGN_SERIAL) {
        describe_network(L, &address);
    }
    return 1;
}

/* Pushes what is the same for every name of an endpoint's port. A replug may move a symlink. */
static int core_port_key(lua_State *L) {
    char resolved[PATH_MAX];
    if (lua_isnil(L, sign_push_field(L, 1, "key"))) {
        const char *path = luaL_checkstring(L, sign_push_field(L, 1, "name"));
        lua_pushstring(L, realpath(path, resolved) != NULL ? resolved : path);
    }
    return 1;
}

static int core_new_connection(lua_State *L) {
    int scheme = medium_number(L, 1);
    if (scheme > SIGN_RFC2217) {
        sign_push_field(L, 1, "connection");
        return 1;
    }
    int port = sign_optional_integer_field(L, 1, "port", 0, UINT16_MAX, 0);
    if (lua_isnil(L, sign_push_field(L, 1, "host"))) {
        core_port_key(L);
    }
    sign_bytes name = sign_to_bytes(L, lua_gettop(L));
    sign_connection *connection = lua_newuserdata(L, sizeof *connection + name.size + 1);
    *connection = (sign_connection){.scheme = (sign_scheme)scheme, .port = port};
    connection->channel = SIGN_CLOSED_CHANNEL;
    connection->look_up = SIGN_CLOSED_CHANNEL;
    memcpy(connection->name, name.data, name.size + 1);
    sign_lua_set_type(L, SIGN_CONNECTION_TYPE);
    return 1;
}

int sign_push_wait(lua_State *L, const sign_call *call) {
    lua_pushnumber(L, call->wait.until);
    if (call->wait.fd < 0) {
        return 1;
    }
    lua_pushinteger(L, call->wait.fd);
    lua_pushstring(L, call->wait.for_writing ? "write" : "read");
    return 3;
}

/* A link takes its steps in link.c. These are for closing it, and for tools. */
static int take_step(lua_State *L, sign_connection_step *step) {
    uint8_t storage[SIGN_READ_SIZE];
    sign_connection *connection = luaL_checkudata(L, 1, SIGN_CONNECTION_TYPE);
    sign_call call = {.now = luaL_checknumber(L, 2), .deadline = luaL_checknumber(L, 3)};
    call.input = SIGN_BUFFER(storage);
    call.bytes.data = (const uint8_t *)luaL_optlstring(L, 4, "", &call.bytes.size);
    if (step == sign_connection_prepare) {
        call.line = &((const sign_device_rules *)luaL_checkudata(L, 5, SIGN_RULES_TYPE))->line;
    }
    if (step(connection, &call)) {
        if (step != sign_connection_read) {
            call.input.size = 0;
        }
        return sign_push_buffer(L, &call.input);
    }
    if (!call.wait.wanted) {
        return sign_push_failure(L, &call.failure);
    }
    lua_pushboolean(L, false);
    return 1 + sign_push_wait(L, &call);
}

static int connection_open(lua_State *L) {
    return take_step(L, sign_connection_open);
}

static int connection_prepare(lua_State *L) {
    return take_step(L, sign_connection_prepare);
}

static int connection_write(lua_State *L) {
    return take_step(L, sign_connection_write);
}

static int connection_read(lua_State *L) {
    return take_step(L, sign_connection_read);
}

static int connection_inspect(lua_State *L) {
    return take_step(L, sign_connection_inspect);
}

static int connection_close(lua_State *L) {
    return take_step(L, sign_connection_close);
}

static int connection_losses(lua_State *L) {
    const sign_connection *connection = luaL_checkudata(L, 1, SIGN_CONNECTION_TYPE);
    lua_pushinteger(L, connection->losses);
    lua_pushstring(L, connection->loss);
    return 2;
}

static int connection_held(lua_State *L) {
    const sign_connection *connection = luaL_checkudata(L, 1, SIGN_CONNECTION_TYPE);
    double now = luaL_checknumber(L, 2);
    if (connection->channel.fd < 0 || connection->scheme == SIGN_UDP) {
        return 0;
    }
    lua_pushinteger(L, connection->channel.fd);
    lua_pushnumber(L, connection->session.opened_at);
    lua_pushboolean(L, sign_server_may_drop(connection, now));
    return 3;
}

static int connection_mode(lua_State *L) {
    const sign_connection *connection = luaL_checkudata(L, 1, SIGN_CONNECTION_TYPE);
    const sign_telnet *telnet = &connection->session.telnet;
    sign_scheme spoken = telnet->offers_com_port ? SIGN_RFC2217 : SIGN_TELNET;
    lua_pushstring(L, medium_names[telnet->has_negotiated ? spoken : SIGN_TCP]);
    return 1;
}

static int connection_collect(lua_State *L) {
    sign_connection *connection = luaL_checkudata(L, 1, SIGN_CONNECTION_TYPE);
    sign_channel_close(&connection->channel);
    sign_channel_close(&connection->look_up);
    return 0;
}

void sign_add_connections(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"open", connection_open},
        {"prepare", connection_prepare},
        {"write", connection_write},
        {"read", connection_read},
        {"inspect", connection_inspect},
        {"close", connection_close},
        {"losses", connection_losses},
        {"held", connection_held},
        {"mode", connection_mode},
        {"__gc", connection_collect},
        {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"endpoint", core_endpoint},
        {"port_key", core_port_key},
        {"new_connection", core_new_connection},
        {NULL, NULL},
    };
    sign_lua_new_class(L, SIGN_CONNECTION_TYPE, methods);
    sign_lua_set_functions(L, functions);
}
