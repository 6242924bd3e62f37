/* Turns the terminal's echo off while signctl animates, since a typed Enter moves the cursor. */
#include "transport/posix.h"

#include "binding/parts.h"

#include <signal.h>
#include <stdbool.h>
#include <termios.h>
#include <unistd.h>

/* Returns whether it changed. A job in the background would be stopped for trying. */
static bool set_echo(bool on) {
    struct termios modes;
    if (tcgetpgrp(STDOUT_FILENO) != getpgrp() || tcgetattr(STDOUT_FILENO, &modes) != 0 ||
        ((modes.c_lflag & ECHO) != 0) == on) {
        return false;
    }
    modes.c_lflag ^= ECHO;
    return tcsetattr(STDOUT_FILENO, TCSANOW, &modes) == 0;
}

static void restore_and_die(int number) {
    set_echo(true);
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* A signal that is ignored, or that has another handler, stays so. */
static void replace_handlers(void (*from)(int), void (*to)(int)) {
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction action;
        if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler == from) {
            action.sa_handler = to;
            sigaction(fatal[i], &action, NULL);
        }
    }
}

static int core_stop_echo(lua_State *L) {
    bool has_stopped = set_echo(false);
    if (has_stopped) {
        replace_handlers(SIG_DFL, restore_and_die);
    }
    lua_pushboolean(L, has_stopped);
    return 1;
}

static int core_restore_echo(lua_State *L) {
    (void)L;
    set_echo(true);
    replace_handlers(restore_and_die, SIG_DFL);
    return 0;
}

void sign_add_echo(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"stop_echo", core_stop_echo},
        {"restore_echo", core_restore_echo},
        {NULL, NULL},
    };
    sign_lua_set_functions(L, functions);
}
