/* A link, the rules that a device gives it, and the connection that carries out its steps. */
#include "transport/posix.h"

#include "binding/family.h"
#include "binding/parts.h"
#include "link/link.h"
#include "transport/server.h"

#include <ctype.h>

#define LINK_TYPE "sign.link"
#define RULES_TYPE "sign.rules"
#define CONNECTION_TYPE "sign.connection"

enum { READ_SIZE = 4096, BAUD_LIMIT = 100000000, RETRY_LIMIT = 1000 };

typedef struct {
    sign_rules link;
    sign_line line;
} device_rules;

/* The kinds of port. Those that C can open come first, in the order of sign_scheme. */
static const char *const medium_names[] = {"serial", "udp",  "tcp",     "telnet", "rfc2217",
                                           "custom", "deaf", "virtual", NULL};
static const sign_medium media[] = {
    /* The pauses are longer than a waiting process takes to notice, or a server to free a slot. */
    {.is_exclusive = true, .drives_wire = true, .reopen_pause = 0.015},
    {.is_remote = true},
    {.is_remote = true, .is_exclusive = true, .reopen_pause = 0.05},
    {.is_remote = true, .is_exclusive = true, .reopen_pause = 0.05},
    {.is_remote = true, .is_exclusive = true, .drives_wire = true, .reopen_pause = 0.05},
    {.is_remote = true, .opens_untimed = true},
    {.is_remote = true, .opens_untimed = true, .is_deaf = true},
    {.is_virtual = true},
};

static int check_medium(lua_State *L, int index) {
    return luaL_checkoption(L, index, NULL, medium_names);
}

static double seconds_field(lua_State *L, int table, const char *key) {
    return sign_check_seconds(L, sign_push_field(L, table, key), key);
}

static sign_line check_line(lua_State *L, int options) {
    size_t size = 0;
    int field = sign_push_field(L, options, "mode");
    const char *mode = lua_type(L, field) == LUA_TSTRING ? lua_tolstring(L, field, &size) : "";
    if (size != 3 || strspn(mode, "5678") != 1 || strspn(mode + 1, "NEOneo") != 1 ||
        strspn(mode + 2, "12") != 1) {
        sign_raise_expected(L, field, "mode",
                            "data bits, parity and stop bits, such as \"8N1\" or \"7E2\"");
    }
    return (sign_line){.baud = sign_integer_field(L, options, "baud", 1, BAUD_LIMIT),
                       .data_bits = mode[0] - '0',
                       .parity = (char)toupper(mode[1]),
                       .stop_bits = mode[2] - '0',
                       .rs485 = sign_flag_field(L, options, "rs485")};
}

static int core_new_rules(lua_State *L) {
    bool is_virtual = media[check_medium(L, 2)].is_virtual;
    device_rules rules = {.line = check_line(L, 1)};
    int bits = 1 + rules.line.data_bits + (rules.line.parity != 'N') + rules.line.stop_bits;
    rules.link.byte_time = is_virtual ? 0 : (double)bits / rules.line.baud;
    rules.link.gap = seconds_field(L, 1, "gap");
    rules.link.gap_after_ack = seconds_field(L, 1, "gap_after_ack");
    rules.link.wait = seconds_field(L, 1, "wait");
    rules.link.retries = sign_integer_field(L, 1, "retries", 0, RETRY_LIMIT);
    rules.link.timeout = seconds_field(L, 1, "timeout");
    if (rules.link.timeout == 0) {
        sign_raise_expected(L, lua_gettop(L), "timeout", "more than 0 seconds");
    }
    *(device_rules *)lua_newuserdata(L, sizeof rules) = rules;
    sign_lua_set_type(L, RULES_TYPE);
    lua_pushnumber(L, rules.link.byte_time);
    return 2;
}

static sign_link *check_link(lua_State *L) {
    return luaL_checkudata(L, 1, LINK_TYPE);
}

static int core_new_link(lua_State *L) {
    sign_medium medium = media[check_medium(L, 1)];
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
    const device_rules *rules = luaL_checkudata(L, 2, RULES_TYPE);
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

static int core_read_address(lua_State *L) {
    sign_address address;
    const char *problem = sign_read_address(sign_to_bytes(L, 1), &address);
    if (problem != NULL) {
        lua_pushnil(L);
        lua_pushstring(L, problem);
        return 2;
    }
    lua_pushstring(L, medium_names[address.scheme]);
    lua_pushstring(L, address.host);
    if (address.port < 0) {
        return 2;
    }
    lua_pushinteger(L, address.port);
    return 3;
}

static int core_new_connection(lua_State *L) {
    int scheme = check_medium(L, 1);
    sign_bytes name = sign_to_bytes(L, 2);
    int port = (int)luaL_optinteger(L, 3, 0);
    luaL_argcheck(L, scheme <= SIGN_RFC2217, 1, "not a port of the system's");
    sign_connection *connection = lua_newuserdata(L, sizeof *connection + name.size + 1);
    *connection = (sign_connection){.scheme = (sign_scheme)scheme, .port = port};
    connection->channel = connection->look_up = SIGN_CLOSED_CHANNEL;
    memcpy(connection->name, name.data, name.size + 1);
    sign_lua_set_type(L, CONNECTION_TYPE);
    return 1;
}

static int push_wait(lua_State *L, const sign_call *call) {
    lua_pushboolean(L, false);
    lua_pushnumber(L, call->wait.until);
    if (call->wait.fd < 0) {
        return 2;
    }
    lua_pushinteger(L, call->wait.fd);
    lua_pushstring(L, call->wait.for_writing ? "write" : "read");
    return 4;
}

static int take_step(lua_State *L, sign_connection_step *step) {
    uint8_t room[READ_SIZE];
    sign_connection *connection = luaL_checkudata(L, 1, CONNECTION_TYPE);
    sign_call call = {.now = luaL_checknumber(L, 2), .deadline = luaL_checknumber(L, 3)};
    call.input = SIGN_BUFFER(room);
    call.bytes.data = (const uint8_t *)luaL_optlstring(L, 4, "", &call.bytes.size);
    if (step == sign_connection_prepare) {
        call.line = &((const device_rules *)luaL_checkudata(L, 5, RULES_TYPE))->line;
    }
    if (step(connection, &call)) {
        call.input.size = step == sign_connection_read ? call.input.size : 0;
        return sign_push_buffer(L, &call.input);
    }
    return call.wait.wanted ? push_wait(L, &call) : sign_push_failure(L, &call.failure);
}

#define STEPS(X) X(open) X(prepare) X(write) X(drain) X(check) X(read) X(hold) X(close)
#define DEFINE_STEP(name)                                                                          \
    static int connection_##name(lua_State *L) {                                                   \
        return take_step(L, sign_connection_##name);                                               \
    }
#define LIST_STEP(name) {#name, connection_##name},
STEPS(DEFINE_STEP)

static int connection_drops(lua_State *L) {
    uint8_t room[READ_SIZE];
    sign_connection *connection = luaL_checkudata(L, 1, CONNECTION_TYPE);
    sign_call call = {.now = luaL_checknumber(L, 2), .input = SIGN_BUFFER(room)};
    /* What comes during a command is for that to read. */
    bool may_drop = lua_toboolean(L, 3) ? sign_server_may_drop(connection, &call)
                                        : sign_server_is_in_doubt(connection);
    lua_pushinteger(L, connection->drops);
    lua_pushboolean(L, may_drop);
    return 2;
}

static int connection_mode(lua_State *L) {
    const sign_connection *connection = luaL_checkudata(L, 1, CONNECTION_TYPE);
    const sign_telnet *telnet = &connection->session.telnet;
    sign_scheme spoken = telnet->offers_com_port ? SIGN_RFC2217 : SIGN_TELNET;
    lua_pushstring(L, medium_names[telnet->has_spoken ? spoken : SIGN_TCP]);
    return 1;
}

static int connection_collect(lua_State *L) {
    sign_connection *connection = luaL_checkudata(L, 1, CONNECTION_TYPE);
    sign_channel_close(&connection->channel);
    sign_channel_close(&connection->look_up);
    return 0;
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
    static const luaL_Reg connection_methods[] = {
        STEPS(LIST_STEP){"drops", connection_drops},
        {"mode", connection_mode},
        {"__gc", connection_collect},
        {NULL, NULL},
    };
    static const luaL_Reg functions[] = {
        {"new_rules", core_new_rules},       {"new_link", core_new_link},
        {"read_address", core_read_address}, {"new_connection", core_new_connection},
        {"find_reply", core_find_reply},     {NULL, NULL},
    };
    luaL_newmetatable(L, RULES_TYPE);
    lua_pop(L, 1);
    sign_lua_new_class(L, LINK_TYPE, link_methods);
    sign_lua_new_class(L, CONNECTION_TYPE, connection_methods);
    sign_lua_set_functions(L, functions);
}
