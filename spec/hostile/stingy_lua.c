/* Runs Lua code with little memory.
 *   stingy_lua cap BYTES CODE   runs it once, with no more than that
 *   stingy_lua each CODE        runs it again and again, failing from one allocation later each
 * time The code prepares, and returns the function that is run short of memory. */
#include "transport/posix.h"

#include <fcntl.h>
#include <lauxlib.h>
#include <limits.h>
#include <lualib.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t used, cap;
    long allowed; /* more allocations */
    bool refused;
} budget;

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    budget *left = context;
    old_size = block != NULL ? old_size : 0;
    if (size > old_size && (left->allowed-- <= 0 || left->used + size - old_size > left->cap)) {
        left->refused = true;
        return NULL;
    }
    left->used += size - old_size;
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

static int count_descriptors(void) {
    int count = 0;
    for (int fd = 0; fd < 256; fd++) {
        count += fcntl(fd, F_GETFD) >= 0;
    }
    return count;
}

static void give_up(const char *problem) {
    (void)fprintf(stderr, "%s\n", problem);
    exit(1);
}

/* Returns whether the function ran to its end with all the memory that it asked for. */
static bool run(const char *code, size_t extra_bytes, long allowed) {
    budget left = {.cap = SIZE_MAX, .allowed = LONG_MAX};
    int descriptors = count_descriptors();
    lua_State *L = lua_newstate(allocate, &left);
    luaL_openlibs(L);
    if (luaL_dostring(L, code)) {
        give_up(lua_tostring(L, -1));
    }
    lua_gc(L, LUA_GCCOLLECT, 0);
    left.cap = left.used + extra_bytes;
    left.allowed = allowed;
    bool finished = lua_pcall(L, 0, 0, 0) == 0;
    left.cap = SIZE_MAX;
    left.allowed = LONG_MAX;
    if (!finished && !left.refused) {
        give_up(lua_tostring(L, -1));
    }
    lua_close(L);
    if (left.used != 0 || count_descriptors() != descriptors) {
        give_up("memory or a descriptor was leaked");
    }
    return finished && (allowed == LONG_MAX || !left.refused);
}

int main(int count, char **words) {
    if (count == 4 && strcmp(words[1], "cap") == 0) {
        return run(words[3], strtoul(words[2], NULL, 10), LONG_MAX) ? 0 : 1;
    }
    long failures = 0;
    while (count == 3 && !run(words[2], SIZE_MAX / 2, failures)) {
        failures++;
    }
    printf("%ld\n", failures);
    return count == 3 ? 0 : 2;
}
