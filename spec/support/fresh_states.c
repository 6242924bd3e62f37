/* Usage: fresh_states THREADS RUNS SCRIPT
 * Embeds Lua as Domoticz does: a fresh state for each run, on several threads at once. A script
 * finds its number in `run`. Prints how many runs ended well, and how many descriptors stay open.
 */
#include "transport/posix.h"

#include <dirent.h>
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_THREADS = 64 };

typedef struct {
    const char *script;
    long runs;
    atomic_long started, succeeded;
} workload;

/* For a script that shows that a leak would be noticed. */
static int leak_memory(lua_State *lua) {
    lua_pushlightuserdata(lua, malloc(1));
    return 1;
}

static bool run_script(const char *script, long number) {
    lua_State *lua = luaL_newstate();
    if (lua == NULL) {
        return false;
    }
    luaL_openlibs(lua);
    lua_register(lua, "leak_memory", leak_memory);
    lua_pushinteger(lua, number);
    lua_setglobal(lua, "run");
    bool succeeded = luaL_dostring(lua, script) == 0;
    if (!succeeded) {
        (void)fprintf(stderr, "run %ld: %s\n", number, lua_tostring(lua, -1));
    }
    lua_close(lua);
    return succeeded;
}

static void *work(void *shared) {
    workload *load = shared;
    for (long number = ++load->started; number <= load->runs; number = ++load->started) {
        load->succeeded += run_script(load->script, number);
    }
    return NULL;
}

static long count_descriptors(void) {
    DIR *folder = opendir("/proc/self/fd");
    if (folder == NULL) {
        abort();
    }
    long count = 0;
    while (readdir(folder) != NULL) {
        count++;
    }
    closedir(folder);
    return count;
}

int main(int count, char **arguments) {
    long thread_count = count == 4 ? strtol(arguments[1], NULL, 10) : 0;
    if (thread_count < 1 || thread_count > MOST_THREADS) {
        (void)fputs("usage: fresh_states THREADS RUNS SCRIPT\n", stderr);
        return EXIT_FAILURE;
    }
    workload load = {.script = arguments[3], .runs = strtol(arguments[2], NULL, 10)};
    long descriptors = count_descriptors();
    pthread_t threads[MOST_THREADS];
    for (long index = 0; index < thread_count; index++) {
        if (pthread_create(&threads[index], NULL, work, &load) != 0) {
            abort();
        }
    }
    for (long index = 0; index < thread_count; index++) {
        pthread_join(threads[index], NULL);
    }
    printf("%ld ran, %ld left open\n", (long)load.succeeded, count_descriptors() - descriptors);
    return fflush(stdout); /* a leak report ends the process without flushing */
}
