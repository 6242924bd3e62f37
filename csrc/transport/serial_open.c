#include "transport/posix.h"

#include "transport/serial.h"
#include "transport/serialport.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool refuse_busy(sign_failure *failure) {
    return sign_fail(failure, SIGN_BUSY, "another process holds the port");
}

static bool refuse_no_terminal(sign_failure *failure) {
    return sign_fail(failure, SIGN_IO, "this is not a serial port or other terminal");
}

static bool explain_open_error(sign_failure *failure) {
    switch (errno) {
    case EBUSY:
        return refuse_busy(failure);
    case EACCES:
    case EPERM:
        return sign_fail(failure, SIGN_IO,
                         "cannot open the port: permission denied; add this user to the port's "
                         "group (usually dialout) and log in again");
    case ENOENT:
        return sign_fail(failure, SIGN_IO,
                         "cannot open the port: %s; is the adapter plugged in? sign.ports() or "
                         "signctl ports lists the ports",
                         strerror(errno));
    default:
        return sign_fail_errno(failure, "cannot open the port");
    }
}

static bool lock(int fd, sign_failure *failure) {
    if (flock(fd, LOCK_EX | LOCK_NB) == 0) {
        return true;
    }
    if (errno == EWOULDBLOCK) {
        return refuse_busy(failure);
    }
    return sign_fail_errno(failure, "cannot lock the port");
}

static bool is_pseudo_terminal(int fd) {
    char name[64];
    return ttyname_r(fd, name, sizeof name) == 0 && strstr(name, "/pts/") != NULL;
}

/* Changes nothing on the line, which may be in use. */
static bool open_locked(sign_channel *channel, const char *path, sign_failure *failure) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return explain_open_error(failure);
    }
    if (!S_ISCHR(status.st_mode)) {
        return refuse_no_terminal(failure);
    }
    channel->kind = SIGN_TERMINAL;
    channel->fd = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (channel->fd < 0) {
        return explain_open_error(failure);
    }
    channel->pseudo = is_pseudo_terminal(channel->fd);
    if (!isatty(channel->fd)) {
        return refuse_no_terminal(failure);
    }
    return lock(channel->fd, failure);
}

/* Opens the port again through libserialport, which rewrites its settings: so with our lock held,
 * unless this is a version that takes the lock itself, before it touches them. */
static bool reopen_with_serialport(sign_channel *channel, const char *path, sign_failure *failure) {
    int fd = -1;
    errno = 0;
    channel->port = sign_serialport_open(path, &fd);
    if (channel->port != NULL) {
        dup2(channel->fd, fd); /* the lock passes on with no moment between */
    } else if (errno == EWOULDBLOCK) {
        flock(channel->fd, LOCK_UN);
        channel->port = sign_serialport_open(path, &fd);
    }
    if (channel->port != NULL) {
        close(channel->fd);
        if (!sign_channel_adopt(channel, fd, SIGN_TERMINAL, failure)) {
            return false;
        }
    }
    if (!lock(channel->fd, failure)) {
        return false;
    }
    /* Those versions also make the terminal exclusive, which could outlast this process. */
    ioctl(channel->fd, TIOCNXCL);
    return true;
}

bool sign_serial_open(sign_channel *channel, const char *path, sign_failure *failure) {
    if (!open_locked(channel, path, failure)) {
        return false;
    }
    if (channel->pseudo) {
        return true;
    }
    return reopen_with_serialport(channel, path, failure);
}
