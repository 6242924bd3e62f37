/* sign.daemon: what `signctl serve` asks of the system. It changes the whole process, so it is no
 * part of the library. lua/sign/daemon.meta.lua describes it. */
#include "transport/posix.h"

#include "binding/compat.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

int luaopen_sign_daemon(lua_State *L);

static int signal_pipe[2] = {-1, -1}; /* NOLINT: a handler can reach nothing else */

static int fail(lua_State *L, int error) {
    lua_pushnil(L);
    lua_pushstring(L, strerror(error));
    return 2;
}

static void note_signal(int number) {
    int saved = errno;
    unsigned char byte = (unsigned char)number;
    ssize_t written = write(signal_pipe[1], &byte, 1);
    (void)written; /* a full pipe will wake its reader anyway */
    errno = saved;
}

static int daemon_catch_signals(lua_State *L) {
    if (signal_pipe[0] < 0 && pipe(signal_pipe) != 0) {
        return fail(L, errno);
    }
    for (int end = 0; end < 2; end++) {
        fcntl(signal_pipe[end], F_SETFL, O_NONBLOCK);
        fcntl(signal_pipe[end], F_SETFD, FD_CLOEXEC);
    }
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    action.sa_handler = SIG_IGN; /* the signs outlive whatever reads the log */
    sigaction(SIGPIPE, &action, NULL);
    lua_pushinteger(L, signal_pipe[0]);
    return 1;
}

static int daemon_take_signals(lua_State *L) {
    unsigned char byte = 0;
    bool stop = false;
    bool reload = false;
    while (read(signal_pipe[0], &byte, 1) == 1) {
        stop = stop || byte != SIGHUP;
        reload = reload || byte == SIGHUP;
    }
    lua_pushboolean(L, stop);
    lua_pushboolean(L, reload);
    return 2;
}

static int daemon_notify(lua_State *L) {
    size_t path_size = 0;
    size_t size = 0;
    const char *path = luaL_checklstring(L, 1, &path_size);
    const char *text = luaL_checklstring(L, 2, &size);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (path_size >= sizeof address.sun_path) {
        return fail(L, ENAMETOOLONG);
    }
    memcpy(address.sun_path, path, path_size);
    if (path[0] == '@') {
        address.sun_path[0] = '\0';
    }
    socklen_t length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + path_size);
    int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
    if (fd < 0) {
        return fail(L, errno);
    }
    bool sent = sendto(fd, text, size, 0, (struct sockaddr *)&address, length) >= 0;
    int error = errno;
    close(fd);
    lua_pushboolean(L, true);
    return sent ? 1 : fail(L, error);
}

/* Returns 0, or the error. */
static int write_to_disk(const char *path, const char *bytes, size_t size) {
    unlink(path);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (fd < 0) {
        return errno;
    }
    ssize_t written = 0;
    while (size > 0 && (written = write(fd, bytes, size)) > 0) {
        bytes += written;
        size -= (size_t)written;
    }
    int error = size == 0 && fsync(fd) == 0 ? 0 : errno;
    return close(fd) != 0 && error == 0 ? errno : error;
}

static int daemon_replace_file(lua_State *L) {
    size_t size = 0;
    const char *path = luaL_checkstring(L, 1);
    const char *bytes = luaL_checklstring(L, 2, &size);
    const char *folder = luaL_checkstring(L, 3);
    const char *draft = lua_pushfstring(L, "%s.new", path);
    int error = write_to_disk(draft, bytes, size);
    if (error != 0 || rename(draft, path) != 0) {
        error = error != 0 ? error : errno;
        unlink(draft);
        return fail(L, error);
    }
    int fd = open(folder, O_RDONLY | O_CLOEXEC);
    if (fd >= 0) { /* if this fails, a power cut leaves the old file, which is whole */
        fsync(fd);
        close(fd);
    }
    lua_pushboolean(L, true);
    return 1;
}

static int daemon_is_plain_file(lua_State *L) {
    struct stat status;
    if (stat(luaL_checkstring(L, 1), &status) != 0) {
        return fail(L, errno);
    }
    lua_pushboolean(L, S_ISREG(status.st_mode));
    lua_pushnumber(L, (double)status.st_mtim.tv_sec + (double)status.st_mtim.tv_nsec / 1e9);
    return 2;
}

static int daemon_is_same_file(lua_State *L) {
    struct stat one;
    struct stat other;
    lua_pushboolean(L, stat(luaL_checkstring(L, 1), &one) == 0 &&
                           stat(luaL_checkstring(L, 2), &other) == 0 &&
                           one.st_dev == other.st_dev && one.st_ino == other.st_ino);
    return 1;
}

static int daemon_host_name(lua_State *L) {
    char name[256] = "";
    gethostname(name, sizeof name - 1);
    lua_pushstring(L, name);
    return 1;
}

static int daemon_allow_many_ports(lua_State *L) {
    (void)L;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    return 0;
}

int luaopen_sign_daemon(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"catch_signals", daemon_catch_signals},
        {"take_signals", daemon_take_signals},
        {"notify", daemon_notify},
        {"replace_file", daemon_replace_file},
        {"is_plain_file", daemon_is_plain_file},
        {"is_same_file", daemon_is_same_file},
        {"host_name", daemon_host_name},
        {"allow_many_ports", daemon_allow_many_ports},
        {NULL, NULL},
    };
    lua_newtable(L);
    sign_lua_set_functions(L, functions);
    return 1;
}
