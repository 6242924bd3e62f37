#include "transport/posix.h"

#include "transport/clock.h"

#include <time.h>

static double read_clock(clockid_t clock) {
    struct timespec now = {0, 0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double sign_monotonic_time(void) {
    return read_clock(CLOCK_MONOTONIC);
}

double sign_wall_time(void) {
    return read_clock(CLOCK_REALTIME);
}

void sign_poll(struct pollfd *watched, size_t count, double seconds) {
    const double longest = 86400;
    seconds = seconds > 0 ? seconds : 0;
    seconds = seconds < longest ? seconds : longest;
#ifdef __linux__
    /* Whole milliseconds would stretch every gap on a busy bus. */
    struct timespec limit = {.tv_sec = (time_t)seconds};
    limit.tv_nsec = (long)((seconds - (double)limit.tv_sec) * 1e9);
    ppoll(watched, count, &limit, NULL);
#else
    poll(watched, (nfds_t)count, (int)(seconds * 1000 + 0.999));
#endif
}
