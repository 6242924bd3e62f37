/* What plain Lua cannot ask of the system. */
#include "transport/posix.h"

#include "binding/check.h"
#include "binding/parts.h"
#include "transport/clock.h"

#include <errno.h>
#include <iconv.h>
#include <limits.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int core_monotonic_time(lua_State *L) {
    lua_pushnumber(L, sign_monotonic_time());
    return 1;
}

static int core_wall_time(lua_State *L) {
    lua_pushnumber(L, sign_wall_time());
    return 1;
}

/* os.date uses localtime_r, which keeps the zone that it first read. */
static int core_read_time_zone(lua_State *L) {
    (void)L;
    tzset();
    return 0;
}

/* Every step of a schedule asks several times, and os.date would make a table for each. */
static int core_local_seconds(lua_State *L) {
    const double limit = sizeof(time_t) > 4 ? 1e15 : INT32_MAX;
    double given = luaL_checknumber(L, 1);
    luaL_argcheck(L, given >= -limit && given <= limit, 1, "out of range");
    time_t seconds = (time_t)given;
    struct tm date;
    luaL_argcheck(L, localtime_r(&seconds, &date) != NULL, 1, "out of range");
    lua_pushinteger(L, (lua_Integer)timegm(&date));
    return 1;
}

static struct pollfd check_watch(lua_State *L, int watch) {
    struct pollfd watched = {.fd = sign_optional_integer_field(L, watch, "fd", -1, INT_MAX, -1)};
    const char *mode = lua_tostring(L, sign_push_field(L, watch, "mode"));
    watched.events = mode != NULL && strcmp(mode, "write") == 0 ? POLLOUT : POLLIN;
    lua_pop(L, 1);
    return watched;
}

/* For Ctrl-C the interpreter hooks its main thread, which a coroutine that waits never returns to.
 * So the coroutine gets the hook too. */
static bool take_over_interrupt(lua_State *L) {
    const int mask = LUA_MASKCALL | LUA_MASKRET | LUA_MASKCOUNT;
    lua_State *main_thread = lua_tothread(L, lua_upvalueindex(1));
    if (main_thread == NULL || lua_gethookcount(main_thread) != 1 ||
        (lua_gethookmask(main_thread) & mask) != mask || lua_gethook(L) != NULL) {
        return false;
    }
    lua_sethook(L, lua_gethook(main_thread), mask, 1);
    return true;
}

static int core_poll(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    double seconds = luaL_checknumber(L, 2);
    size_t count = sign_lua_length(L, 1);
    luaL_argcheck(L, count < INT_MAX / sizeof(struct pollfd), 1, "too many");
    struct pollfd *watched = lua_newuserdata(L, count * sizeof *watched);
    for (int i = 0; i < (int)count; i++) {
        lua_rawgeti(L, 1, i + 1);
        watched[i] = check_watch(L, lua_gettop(L));
        lua_pop(L, 1);
    }
    sign_poll(watched, count, take_over_interrupt(L) ? 0 : seconds);
    for (int i = 0; i < (int)count; i++) {
        lua_rawgeti(L, 1, i + 1);
        lua_pushboolean(L, watched[i].revents != 0);
        lua_setfield(L, -2, "ready");
        lua_pop(L, 1);
    }
    return 0;
}

static int core_is_running(lua_State *L) {
    lua_Debug frame;
    bool found = false;
    lua_settop(L, 2);
    for (int level = 1; !found && lua_getstack(L, level, &frame); level++) {
        found = lua_getinfo(L, "f", &frame) && lua_rawequal(L, 1, -1) &&
                lua_getlocal(L, &frame, 1) != NULL && lua_rawequal(L, 2, -1);
        lua_settop(L, 2);
    }
    lua_pushboolean(L, found);
    return 1;
}

static int core_has_interrupt_handler(lua_State *L) {
    struct sigaction action = {.sa_handler = SIG_DFL};
    sigaction(SIGINT, NULL, &action);
    lua_pushboolean(L, action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN);
    return 1;
}

static int core_is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty(sign_check_integer(L, 1, "the descriptor", 0, INT_MAX)));
    return 1;
}

/* Lua's own files wait for as much as was asked for, and hide what they have buffered from poll. */
static int core_read_input(lua_State *L) {
    char bytes[16384];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);
    if (size < 0 && errno != EINTR && errno != EAGAIN) {
        const char *problem = strerror(errno);
        lua_pushnil(L);
        lua_pushstring(L, problem);
        return 2;
    }
    lua_pushlstring(L, bytes, size > 0 ? (size_t)size : 0);
    return size == 0 ? 0 : 1;
}

/* What is no character becomes U+FFFD. An unfinished one at the end is handed back. */
static int core_to_utf8(lua_State *L) {
    static const char replacement[] = {'\xEF', '\xBF', '\xBD'};
    const char *encoding = luaL_checkstring(L, 1);
    size_t left = 0;
    char *from = (char *)(uintptr_t)luaL_checklstring(L, 2, &left); /* NOLINT: it is only read */
    size_t unit = strncmp(encoding, "UTF-16", strlen("UTF-16")) == 0 ? 2 : 1;
    size_t space = left * sizeof replacement; /* no byte grows more than that */
    char *text = lua_newuserdata(L, space);
    char *to = text;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        sign_raise(L, "this system cannot read %s: save the text as UTF-8", encoding);
    }
    while (iconv(converter, &from, &left, &to, &space) == (size_t)-1 && errno == EILSEQ &&
           left >= unit && space >= sizeof replacement) {
        memcpy(to, replacement, sizeof replacement);
        to += sizeof replacement;
        space -= sizeof replacement;
        from += unit;
        left -= unit;
    }
    iconv_close(converter);
    lua_pushlstring(L, text, (size_t)(to - text));
    lua_pushlstring(L, from, left);
    return 2;
}

void sign_add_system(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"monotonic_time", core_monotonic_time},
        {"wall_time", core_wall_time},
        {"read_time_zone", core_read_time_zone},
        {"local_seconds", core_local_seconds},
        {"is_running", core_is_running},
        {"has_interrupt_handler", core_has_interrupt_handler},
        {"is_terminal", core_is_terminal},
        {"read_input", core_read_input},
        {"to_utf8", core_to_utf8},
        {NULL, NULL},
    };
    sign_lua_set_functions(L, functions);
    sign_lua_push_main_thread(L);
    lua_pushcclosure(L, core_poll, 1);
    lua_setfield(L, -2, "poll");
}
