/* Preloaded, it gives one process other clocks. The folder FAKE_CLOCK holds `boot_id`, and
 * `offsets`: the seconds to add to the wall clock, and to the uptime. SIGUSR1 has it read those
 * again, and wake whatever waits for the clock to be set. */
#include "transport/posix.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

/* NOLINTBEGIN: these stand in for the C library's functions, and a handler needs statics */
static char offsets_path[PATH_MAX];
static char boot_path[PATH_MAX];
static volatile long wall_offset;
static volatile long uptime_offset;
static int timer = -1;

static void read_offsets(int number) {
    int saved = errno;
    char text[64] = "";
    int fd = open(offsets_path, O_RDONLY);
    if (read(fd, text, sizeof text - 1) > 0) {
        char *rest = NULL;
        wall_offset = strtol(text, &rest, 10);
        uptime_offset = strtol(rest, NULL, 10);
    }
    close(fd);
    if (number != 0) {
        const struct itimerspec past = {.it_value.tv_nsec = 1};
        timerfd_settime(timer, TFD_TIMER_ABSTIME, &past, NULL);
    }
    errno = saved;
}

__attribute__((constructor)) static void start(void) {
    snprintf(offsets_path, sizeof offsets_path, "%s/offsets", getenv("FAKE_CLOCK"));
    snprintf(boot_path, sizeof boot_path, "%s/boot_id", getenv("FAKE_CLOCK"));
    read_offsets(0);
    signal(SIGUSR1, read_offsets);
}

int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    now->tv_sec += clock == CLOCK_REALTIME ? wall_offset : uptime_offset;
    return result;
}

time_t time(time_t *result) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (result != NULL) {
        *result = now.tv_sec;
    }
    return now.tv_sec;
}

int timerfd_create(int clock, int flags) {
    timer = (int)syscall(SYS_timerfd_create, clock, flags);
    return timer;
}

FILE *fopen64(const char *path, const char *mode) {
    FILE *(*real)(const char *, const char *) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "fopen64");
    return real(strcmp(path, "/proc/sys/kernel/random/boot_id") == 0 ? boot_path : path, mode);
}

FILE *fopen(const char *path, const char *mode) {
    return fopen64(path, mode);
}
/* NOLINTEND */
