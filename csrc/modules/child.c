/* sign.child: calls a Lua function in a copy of this process, so that long work holds up no sign.
 * lua/sign/child.meta.lua describes it. */
#include "transport/posix.h"

#include "binding/compat.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHILD "sign.child.Child"

enum { MOST_SECONDS = 60, NICENESS = 5, PIECE_SIZE = 65536 };
enum { RETURNED, RAISED, CUT_SHORT }; /* the child's exit status */

int luaopen_sign_child(lua_State *L);

typedef struct {
    pid_t pid; /* 0 once it has ended */
    int fd;
} child;

/* A copy of a port would keep its lock, and a copy of a socket would keep it connected. */
static void close_from(int first) {
#ifdef SYS_close_range
    if (syscall(SYS_close_range, first, ~0U, 0) == 0) {
        return;
    }
#endif
    for (long fd = first, end = sysconf(_SC_OPEN_MAX); fd < end; fd++) {
        close((int)fd);
    }
}

static bool write_all(const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t count = write(STDIN_FILENO, bytes, size);
        if (count < 0) {
            return false;
        }
        bytes += count;
        size -= (size_t)count;
    }
    return true;
}

/* The service's handlers would write to a pipe that is closed here. */
static void reset_signals(void) {
    static const int numbers[] = {SIGALRM, SIGHUP, SIGINT, SIGTERM};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        (void)signal(numbers[i], SIG_DFL);
    }
}

/* Calls the function on top of the stack. The pipe becomes descriptor 0, which no finalizer of
 * the parent's objects will close, and to which nothing else writes. */
static int run_child(lua_State *L, int fd) {
    reset_signals();
    dup2(fd, STDIN_FILENO);
    close_from(STDERR_FILENO + 1);
    alarm(MOST_SECONDS);
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    int status = lua_pcall(L, 0, 1, 0) == 0 ? RETURNED : RAISED;
    size_t size = 0;
    const char *result = lua_tolstring(L, -1, &size);
    return write_all(result, size) ? status : CUT_SHORT;
}

static int push_failure(lua_State *L, int number) {
    lua_pushnil(L);
    lua_pushstring(L, strerror(number));
    return 2;
}

static int child_start(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    child *self = lua_newuserdata(L, sizeof *self);
    *self = (child){.pid = 0};
    sign_lua_set_type(L, CHILD);
    int ends[2];
    if (pipe(ends) != 0) {
        return push_failure(L, errno);
    }
    pid_t pid = fork();
    if (pid == 0) {
        close(ends[0]);
        lua_pushvalue(L, 1);
        _exit(run_child(L, ends[1]));
    }
    int number = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return push_failure(L, number);
    }
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    *self = (child){.pid = pid, .fd = ends[0]};
    return 1;
}

static child *check_child(lua_State *L) {
    child *self = luaL_checkudata(L, 1, CHILD);
    luaL_argcheck(L, self->pid != 0, 1, "the child has ended");
    return self;
}

static int child_fd(lua_State *L) {
    lua_pushinteger(L, check_child(L)->fd);
    return 1;
}

static int child_read(lua_State *L) {
    char piece[PIECE_SIZE];
    ssize_t count = read(check_child(L)->fd, piece, sizeof piece);
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        return 0;
    }
    lua_pushlstring(L, piece, count > 0 ? (size_t)count : 0);
    return 1;
}

static int child_reap(lua_State *L) {
    child *self = check_child(L);
    int status = 0;
    pid_t found = waitpid(self->pid, &status, WNOHANG); /* it fails where SIGCHLD is ignored */
    if (found == 0) {
        return 0;
    }
    close(self->fd);
    self->pid = 0;
    lua_pushboolean(L, WIFEXITED(status) && WEXITSTATUS(status) == RETURNED);
    return 1;
}

static int child_collect(lua_State *L) {
    child *self = luaL_checkudata(L, 1, CHILD);
    if (self->pid != 0 && waitpid(self->pid, NULL, WNOHANG) == 0) {
        kill(self->pid, SIGKILL);
        waitpid(self->pid, NULL, 0);
    }
    if (self->pid != 0) {
        close(self->fd);
        self->pid = 0;
    }
    return 0;
}

int luaopen_sign_child(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"fd", child_fd},        {"read", child_read}, {"reap", child_reap},
        {"__gc", child_collect}, {NULL, NULL},
    };
    sign_lua_new_class(L, CHILD, methods);
    lua_newtable(L);
    lua_pushcfunction(L, child_start);
    lua_setfield(L, -2, "start");
    return 1;
}
