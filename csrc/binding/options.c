/* The options that all devices share, and what a link makes of them. */
#include "transport/posix.h"

#include "binding/connection.h"
#include "binding/parts.h"

#include <ctype.h>

enum { BAUD_LIMIT = 100000000, RETRY_LIMIT = 1000 };

static const struct {
    const char *name;
    int type; /* of its default */
    int number;
    const char *help;
} common_options[] = {
    {"port", LUA_TNIL, 0,
     "a serial port's path, simulator, or tcp://HOST:PORT (or udp, telnet, rfc2217)"},
    {"baud", LUA_TNIL, 0, "the serial speed"},
    {"mode", LUA_TSTRING, 0, "data bits, parity and stop bits"},
    {"rs485", LUA_TBOOLEAN, false, "have the kernel switch an on-board RS-485 driver"},
    {"timeout", LUA_TNUMBER, 1, "seconds for each attempt, on top of the time on the wire"},
    {"wait", LUA_TNUMBER, 10, "seconds to queue for a port that others are using"},
    {"retries", LUA_TNUMBER, 2, "further attempts after a failure"},
    {"gap", LUA_TNIL, 0, "least quiet time between packets, in seconds"},
    {"keep_open", LUA_TBOOLEAN, true, "keep the port between commands"},
    {"trace", LUA_TNIL, 0, "a function that is given the bytes in each direction"},
};

static void push_default(lua_State *L, int type, int number) {
    if (type == LUA_TNUMBER) {
        lua_pushinteger(L, number);
    } else if (type == LUA_TBOOLEAN) {
        lua_pushboolean(L, number);
    } else {
        lua_pushstring(L, type == LUA_TSTRING ? "8N1" : NULL);
    }
}

static void push_common_options(lua_State *L) {
    lua_newtable(L);
    for (size_t i = 0; i < sizeof common_options / sizeof *common_options; i++) {
        lua_newtable(L);
        lua_pushstring(L, common_options[i].help);
        lua_setfield(L, -2, "help");
        push_default(L, common_options[i].type, common_options[i].number);
        lua_setfield(L, -2, "default");
        lua_pushboolean(L, i == 0 || common_options[i].type == LUA_TSTRING); /* "7E2" is not 700 */
        lua_setfield(L, -2, "is_text");
        lua_setfield(L, -2, common_options[i].name);
    }
}

/* Copies each entry of a table, or one field of each. */
static void copy_entries(lua_State *L, int from, const char *field, int to) {
    for (lua_pushnil(L); lua_next(L, from); lua_pop(L, 1)) {
        int value = lua_gettop(L);
        lua_pushvalue(L, value - 1);
        if (field != NULL) {
            sign_push_field(L, value, field);
        } else {
            lua_pushvalue(L, value);
        }
        lua_rawset(L, to);
    }
}

static void check_required(lua_State *L, int definition, int known, int options) {
    for (lua_pushnil(L); lua_next(L, known); lua_pop(L, 2)) {
        int option = lua_gettop(L);
        lua_pushvalue(L, option - 1);
        lua_rawget(L, options);
        if (lua_isnil(L, -1) && sign_flag_field(L, option, "required")) {
            const char *family = luaL_checkstring(L, sign_push_field(L, definition, "name"));
            const char *help = luaL_checkstring(L, sign_push_field(L, option, "help"));
            sign_raise(L, "%s needs the option %s: %s", family, luaL_checkstring(L, option - 1),
                       help);
        }
    }
}

static int core_options(lua_State *L) {
    enum { DEFINITION = 1, GIVEN, IS_FOR_DEVICE, OWN, KNOWN, OPTIONS };
    lua_settop(L, IS_FOR_DEVICE);
    luaL_checktype(L, sign_push_field(L, DEFINITION, "options"), LUA_TTABLE);
    lua_newtable(L);
    lua_newtable(L);
    copy_entries(L, lua_upvalueindex(1), NULL, KNOWN);
    copy_entries(L, OWN, NULL, KNOWN);
    copy_entries(L, KNOWN, "default", OPTIONS);
    if (!lua_isnil(L, GIVEN)) {
        sign_check_keys(L, GIVEN, KNOWN);
        copy_entries(L, GIVEN, NULL, OPTIONS);
    }
    if (lua_toboolean(L, IS_FOR_DEVICE)) {
        check_required(L, DEFINITION, KNOWN, OPTIONS);
    }
    return 1;
}

static double seconds_field(lua_State *L, int table, const char *key) {
    return sign_check_seconds(L, sign_push_field(L, table, key), key);
}

static sign_line check_line(lua_State *L, int options, int definition) {
    size_t size = 0;
    int field = sign_push_field(L, options, "mode");
    const char *mode = lua_type(L, field) == LUA_TSTRING ? lua_tolstring(L, field, &size) : "";
    if (size != 3 || strspn(mode, "5678") != 1 || strspn(mode + 1, "NEOneo") != 1 ||
        strspn(mode + 2, "12") != 1) {
        sign_raise_expected(L, field, "mode",
                            "data bits, parity and stop bits, such as \"8N1\" or \"7E2\"");
    }
    int usual = sign_integer_field(L, definition, "baud", 1, BAUD_LIMIT);
    return (sign_line){.baud =
                           sign_optional_integer_field(L, options, "baud", 1, BAUD_LIMIT, usual),
                       .data_bits = mode[0] - '0',
                       .parity = (char)toupper(mode[1]),
                       .stop_bits = mode[2] - '0',
                       .rs485 = sign_flag_field(L, options, "rs485")};
}

static void choose_gaps(lua_State *L, int options, int definition, const sign_medium *medium,
                        sign_rules *rules) {
    int usual = sign_push_field(L, definition, "gap");
    if (!lua_isnil(L, sign_push_field(L, options, "gap"))) {
        rules->gap = seconds_field(L, options, "gap");
        rules->gap_after_ack = rules->gap;
    } else if (!medium->is_virtual) {
        rules->gap = seconds_field(L, usual, medium->is_remote ? "network" : "serial");
        int after_ack = sign_push_field(L, usual, "network_after_ack");
        bool is_other = medium->is_remote && lua_isnumber(L, after_ack);
        rules->gap_after_ack = is_other ? lua_tonumber(L, after_ack) : rules->gap;
    }
}

static void check_timeouts_and_retries(lua_State *L, int options, sign_rules *rules) {
    rules->wait = seconds_field(L, options, "wait");
    rules->retries = sign_integer_field(L, options, "retries", 0, RETRY_LIMIT);
    rules->timeout = seconds_field(L, options, "timeout");
    if (rules->timeout == 0) {
        sign_raise_expected(L, lua_gettop(L), "timeout", "more than 0 seconds");
    }
    sign_flag_field(L, options, "keep_open");
}

static bool check_trace(lua_State *L, int options) {
    int trace = sign_push_field(L, options, "trace");
    if (!lua_isnil(L, trace) && !lua_isfunction(L, trace)) {
        sign_raise_expected(L, trace, "trace", "a function");
    }
    return lua_isfunction(L, trace);
}

static void set_number(lua_State *L, int table, const char *key, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, table, key);
}

static int core_new_rules(lua_State *L) {
    enum { OPTIONS = 1, DEFINITION, ENDPOINT };
    luaL_checktype(L, OPTIONS, LUA_TTABLE);
    lua_settop(L, ENDPOINT);
    const sign_medium *medium = sign_check_medium(L, ENDPOINT);
    sign_device_rules rules = {.line = check_line(L, OPTIONS, DEFINITION)};
    int bits = 1 + rules.line.data_bits + (rules.line.parity != 'N') + rules.line.stop_bits;
    rules.link.byte_time = medium->is_virtual ? 0 : (double)bits / rules.line.baud;
    choose_gaps(L, OPTIONS, DEFINITION, medium, &rules.link);
    check_timeouts_and_retries(L, OPTIONS, &rules.link);
    rules.is_traced = check_trace(L, OPTIONS);
    rules.link.retries =
        sign_optional_integer_field(L, ENDPOINT, "retries", 0, RETRY_LIMIT, rules.link.retries);
    set_number(L, OPTIONS, "gap", rules.link.gap);
    set_number(L, OPTIONS, "gap_after_ack", rules.link.gap_after_ack);
    set_number(L, OPTIONS, "byte_time", rules.link.byte_time);
    lua_pushinteger(L, rules.line.baud);
    lua_setfield(L, OPTIONS, "baud");
    *(sign_device_rules *)lua_newuserdata(L, sizeof rules) = rules;
    sign_lua_set_type(L, SIGN_RULES_TYPE);
    return 1;
}

void sign_add_options(lua_State *L) {
    luaL_newmetatable(L, SIGN_RULES_TYPE);
    lua_pop(L, 1);
    push_common_options(L);
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, "common_options");
    lua_pushcclosure(L, core_options, 1);
    lua_setfield(L, -2, "options");
    lua_pushcfunction(L, core_new_rules);
    lua_setfield(L, -2, "new_rules");
}
