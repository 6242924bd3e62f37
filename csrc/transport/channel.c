#include "transport/posix.h"

#include "transport/channel.h"
#include "transport/clock.h"
#include "transport/serialport.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

bool sign_channel_adopt(sign_channel *channel, int fd, sign_channel_kind kind,
                        sign_failure *failure) {
    channel->fd = fd;
    channel->kind = kind;
    if (fd < 0 || fcntl(fd, F_SETFD, FD_CLOEXEC) != 0 ||
        fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK) != 0) {
        return sign_fail_errno(failure, "cannot get a descriptor");
    }
    return true;
}

static bool count_result(ssize_t result, size_t *count, const char *action, sign_failure *failure) {
    *count = result > 0 ? (size_t)result : 0;
    if (result < 0 && errno != EAGAIN && errno != EINTR) {
        return sign_fail_errno(failure, action);
    }
    return true;
}

bool sign_channel_read(sign_channel *channel, void *data, size_t capacity, size_t *count,
                       sign_failure *failure) {
    ssize_t result = 0;
    if (channel->listening && channel->kind == SIGN_DATAGRAM) {
        socklen_t size = sizeof channel->sender;
        result =
            recvfrom(channel->fd, data, capacity, 0, (struct sockaddr *)&channel->sender, &size);
        if (result >= 0) {
            channel->sender_size = size;
        }
    } else {
        result = read(channel->fd, data, capacity);
    }
    if (result == 0 && channel->kind != SIGN_DATAGRAM) {
        return sign_fail(failure, SIGN_ENDED, "%s",
                         channel->kind == SIGN_STREAM ? "the other end closed the connection"
                                                      : "the port hung up; was it unplugged?");
    }
    return count_result(result, count, "cannot read", failure);
}

bool sign_channel_write(sign_channel *channel, const void *data, size_t size, size_t *count,
                        sign_failure *failure) {
    const struct sockaddr *to =
        channel->sender_size > 0 ? (struct sockaddr *)&channel->sender : NULL;
    ssize_t result = channel->kind == SIGN_TERMINAL
                         ? write(channel->fd, data, size)
                         : sendto(channel->fd, data, size, MSG_NOSIGNAL, to, channel->sender_size);
    channel->written = true;
    return count_result(result, count, "cannot write", failure);
}

bool sign_channel_check(sign_channel *channel, sign_failure *failure) {
    int error = 0;
    socklen_t size = sizeof error;
    if (getsockopt(channel->fd, SOL_SOCKET, SO_ERROR, &error, &size) != 0) {
        error = errno;
    }
    if (error != 0) {
        return sign_fail(failure, SIGN_IO, "%s", strerror(error));
    }
    return true;
}

bool sign_channel_has_hung_up(const sign_channel *channel) {
#ifdef POLLRDHUP
    struct pollfd watched = {.fd = channel->fd, .events = POLLRDHUP};
#else
    struct pollfd watched = {.fd = channel->fd, .events = POLLIN};
#endif
    return poll(&watched, 1, 0) > 0;
}

/* -1 on an error. Systems that cannot tell for a socket give 0. */
static int queued_bytes(const sign_channel *channel) {
    int queued = 0;
    if (channel->kind != SIGN_DATAGRAM && !channel->pseudo &&
        ioctl(channel->fd, TIOCOUTQ, &queued) != 0) {
        return errno == EIO || errno == EBADF ? -1 : 0;
    }
    return queued;
}

bool sign_channel_unsent(sign_channel *channel, size_t *count, sign_failure *failure) {
    int queued = queued_bytes(channel);
    if (queued < 0) {
        return sign_fail_errno(failure, "the port went away");
    }
    *count = (size_t)queued;
    if (queued > 0 && channel->kind == SIGN_STREAM) {
        return sign_channel_check(channel, failure);
    }
    return true;
}

static void discard_unsent(const sign_channel *channel) {
    const struct linger reset = {.l_onoff = 1, .l_linger = 0};
    if (channel->kind == SIGN_TERMINAL) {
        tcflush(channel->fd, TCOFLUSH);
    } else {
        setsockopt(channel->fd, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
    }
}

void sign_channel_hold(sign_channel *channel, double seconds) {
    channel->held_until = sign_monotonic_time() + seconds;
}

static void wait_out_hold(const sign_channel *channel) {
    double left = 0;
    while ((left = channel->held_until - sign_monotonic_time()) > 0) {
        sign_poll(NULL, 0, left);
    }
}

void sign_channel_close(sign_channel *channel) {
    if (channel->fd >= 0) {
        if (channel->written && queued_bytes(channel) > 0) {
            discard_unsent(channel);
        }
        wait_out_hold(channel);
    }
    if (channel->port != NULL) {
        sign_serialport_close(channel->port);
    } else if (channel->fd >= 0) {
        close(channel->fd);
    }
    *channel = SIGN_CLOSED_CHANNEL;
}
