#include "transport/posix.h"

#include "transport/pty.h"
#include "transport/serial.h"

#include <fcntl.h>
#include <stdlib.h>

bool sign_open_pty(sign_pty *pty, sign_failure *failure) {
    static const sign_line line = {.baud = 9600, .data_bits = 8, .parity = 'N', .stop_bits = 1};
    int fd = posix_openpt(O_RDWR | O_NOCTTY);
    if (!sign_channel_adopt(pty->sign_end, fd, SIGN_TERMINAL, failure)) {
        return false;
    }
    if (grantpt(fd) != 0 || unlockpt(fd) != 0 || ptsname_r(fd, pty->path, sizeof pty->path) != 0) {
        return sign_fail_errno(failure, "cannot make a pseudo-terminal");
    }
    pty->sign_end->pseudo = true;
    pty->port_end->pseudo = true;
    int port_fd = open(pty->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (!sign_channel_adopt(pty->port_end, port_fd, SIGN_TERMINAL, failure)) {
        return false;
    }
    return sign_serial_configure(pty->port_end, &line, failure);
}
