/* Loaded into a Lua process, it interrupts every wait with a handled signal each 2 ms, and writes
 * a dot to stderr for each. */
#include "transport/posix.h"

#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

int start_signal_storm(void *state);

static void mark(int number) {
    (void)number;
    if (write(STDERR_FILENO, ".", 1) != 1) {
        _exit(1);
    }
}

int start_signal_storm(void *state) {
    const struct sigaction action = {.sa_handler = mark};
    const struct itimerval often = {.it_interval.tv_usec = 2000, .it_value.tv_usec = 2000};
    (void)state;
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    return 0;
}
