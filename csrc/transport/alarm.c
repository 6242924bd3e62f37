#include "transport/posix.h"

#include "transport/alarm.h"

#ifdef __linux__
#include <sys/timerfd.h>

/* 0 disarms the timer. Any other value is a time in the past, so it fires at once. */
static bool set_alarm(int fd, long nanoseconds) {
    const struct itimerspec when = {.it_value.tv_nsec = nanoseconds};
    return timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &when, NULL) == 0;
}

bool sign_open_alarm(sign_channel *channel) {
    channel->kind = SIGN_DATAGRAM;
    channel->fd = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
    if (channel->fd < 0) {
        return false;
    }
    return set_alarm(channel->fd, 0);
}

void sign_signal_alarm(const sign_channel *channel) {
    set_alarm(channel->fd, 1);
}
#else
bool sign_open_alarm(sign_channel *channel) {
    (void)channel;
    return false;
}

void sign_signal_alarm(const sign_channel *channel) {
    (void)channel;
}
#endif
