/* sign.daemon: what `signctl` asks of the system. It changes the whole process, so it is no
 * part of the library. lua/sign/daemon.meta.lua describes it. */
#include "transport/posix.h"

#include "binding/compat.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif
#ifndef CLOCK_BOOTTIME
#define CLOCK_BOOTTIME CLOCK_MONOTONIC
#endif

int luaopen_sign_daemon(lua_State *L);

/* A handler can reach nothing but statics. */
static int signal_pipe[2] = {-1, -1};         /* NOLINT */
static volatile sig_atomic_t stop_signal = 0; /* NOLINT */
static volatile sig_atomic_t is_forced = 0;   /* NOLINT */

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

/* `timeout` and `sudo` deliver one signal twice, so a repeat still allows 1 s for a clean stop. */
static void note_stop(int number) {
    if (stop_signal != 0 && !is_forced) {
        is_forced = 1;
        alarm(1);
    }
    stop_signal = number;
    note_signal(number);
}

static void end_by_force(int number) {
    _exit(128 + (is_forced ? stop_signal : number));
}

static void set_handler(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static bool open_signal_pipe(void) {
    if (signal_pipe[0] < 0 && pipe(signal_pipe) != 0) {
        return false;
    }
    for (int end = 0; end < 2; end++) {
        fcntl(signal_pipe[end], F_SETFL, O_NONBLOCK);
        fcntl(signal_pipe[end], F_SETFD, FD_CLOEXEC);
    }
    return true;
}

static int daemon_catch_reload(lua_State *L) {
    (void)L;
    if (open_signal_pipe()) { /* catch_signals reports a failure */
        set_handler(SIGHUP, note_signal);
    }
    return 0;
}

static int daemon_catch_signals(lua_State *L) {
    if (!open_signal_pipe()) {
        return fail(L, errno);
    }
    set_handler(SIGALRM, end_by_force);
    set_handler(SIGTERM, note_stop);
    set_handler(SIGINT, note_stop);
    set_handler(SIGHUP, note_signal);
    set_handler(SIGPIPE, SIG_IGN); /* the signs outlive whatever reads the log */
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
    int flags = lua_toboolean(L, 3) ? 0 : MSG_DONTWAIT;
    bool sent = sendto(fd, text, size, flags, (struct sockaddr *)&address, length) >= 0;
    int error = errno;
    close(fd);
    if (!sent) {
        return fail(L, error);
    }
    lua_pushboolean(L, true);
    return 1;
}

/* Each is opened the wrong way round, so that to use it fails as it did while it was closed. */
static int daemon_reserve_standard_streams(lua_State *L) {
    (void)L;
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0) {
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
    return 0;
}

/* O_NONBLOCK on standard error itself would reach every process that shares it. */
static int daemon_open_log(lua_State *L) {
    struct stat status;
    int fd = -1;
    if (isatty(STDERR_FILENO) || (fstat(STDERR_FILENO, &status) == 0 && S_ISFIFO(status.st_mode))) {
        fd = open("/proc/self/fd/2", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    }
    lua_pushinteger(L, fd >= 0 ? fd : STDERR_FILENO);
    return 1;
}

/* Even a blocking pipe takes PIPE_BUF bytes at once, if poll says that it has room. */
static ssize_t write_if_ready(int fd, const char *bytes, size_t size) {
    struct pollfd watched = {.fd = fd, .events = POLLOUT};
    if (poll(&watched, 1, 0) <= 0) {
        return 0;
    }
    return write(fd, bytes, size < PIPE_BUF ? size : PIPE_BUF);
}

static int daemon_write_some(lua_State *L) {
    size_t size = 0;
    int fd = (int)luaL_checkinteger(L, 1);
    const char *bytes = luaL_checklstring(L, 2, &size);
    ssize_t written = send(fd, bytes, size, MSG_DONTWAIT);
    if (written < 0 && errno == ENOTSOCK) {
        written = write_if_ready(fd, bytes, size);
    }
    if (written < 0 && errno != EAGAIN && errno != EINTR) {
        return fail(L, errno);
    }
    lua_pushinteger(L, written > 0 ? (lua_Integer)written : 0);
    return 1;
}

static bool is_same_inode(const struct stat *one, const struct stat *other) {
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

static bool is_open_at(int fd, const char *path) {
    struct stat opened;
    struct stat named;
    return fstat(fd, &opened) == 0 && stat(path, &named) == 0 && is_same_inode(&opened, &named);
}

static int open_lock(const char *path) {
    const int flags = O_CREAT | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC;
    int fd = open(path, O_RDWR | flags, 0644); /* NFS locks only what is open for writing */
    if (fd < 0 && errno == EACCES) {
        fd = open(path, O_RDONLY | flags, 0644);
    }
    return fd;
}

static int daemon_lock_file(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    int fd = (int)luaL_optinteger(L, 2, -1);
    for (int attempt = 0; attempt < 3 && !is_open_at(fd, path); attempt++) {
        if (fd >= 0) { /* its file has been removed */
            close(fd);
        }
        fd = open_lock(path);
        if (fd < 0) {
            return fail(L, errno);
        }
        /* On a file system without locks, go on unlocked. */
        if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            close(fd);
            lua_pushboolean(L, false);
            return 1;
        }
    }
    lua_pushinteger(L, fd);
    return 1;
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
    int error = 0;
    if (size > 0 || fsync(fd) != 0) {
        error = errno;
    }
    if (close(fd) != 0 && error == 0) {
        error = errno;
    }
    return error;
}

static int daemon_replace_file(lua_State *L) {
    size_t size = 0;
    const char *path = luaL_checkstring(L, 1);
    const char *bytes = luaL_checklstring(L, 2, &size);
    const char *folder = luaL_checkstring(L, 3);
    const char *draft = lua_pushfstring(L, "%s.new", path);
    int error = write_to_disk(draft, bytes, size);
    if (error == 0 && rename(draft, path) != 0) {
        error = errno;
    }
    if (error != 0) {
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
                           is_same_inode(&one, &other));
    return 1;
}

static int daemon_host_name(lua_State *L) {
    char name[256] = "";
    gethostname(name, sizeof name - 1);
    lua_pushstring(L, name);
    return 1;
}

static int daemon_uptime(lua_State *L) {
    struct timespec now = {0, 0};
    clock_gettime(CLOCK_BOOTTIME, &now);
    lua_pushnumber(L, (double)now.tv_sec + (double)now.tv_nsec / 1e9);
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
        {"catch_reload", daemon_catch_reload},
        {"catch_signals", daemon_catch_signals},
        {"take_signals", daemon_take_signals},
        {"notify", daemon_notify},
        {"reserve_standard_streams", daemon_reserve_standard_streams},
        {"open_log", daemon_open_log},
        {"write_some", daemon_write_some},
        {"lock_file", daemon_lock_file},
        {"replace_file", daemon_replace_file},
        {"is_plain_file", daemon_is_plain_file},
        {"is_same_file", daemon_is_same_file},
        {"host_name", daemon_host_name},
        {"uptime", daemon_uptime},
        {"allow_many_ports", daemon_allow_many_ports},
        {NULL, NULL},
    };
    lua_newtable(L);
    sign_lua_set_functions(L, functions);
    return 1;
}
