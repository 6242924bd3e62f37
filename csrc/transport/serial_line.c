#include "transport/posix.h"

#include "transport/serial.h"
#include "transport/serialport.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/serial.h>
#endif

static const struct {
    int baud;
    speed_t code;
} speeds[] = {
    {50, B50},         {75, B75},         {110, B110},       {134, B134},       {150, B150},
    {200, B200},       {300, B300},       {600, B600},       {1200, B1200},     {1800, B1800},
    {2400, B2400},     {4800, B4800},     {9600, B9600},     {19200, B19200},   {38400, B38400},
    {57600, B57600},   {115200, B115200}, {230400, B230400},
#ifdef B921600
    {460800, B460800}, {500000, B500000}, {576000, B576000}, {921600, B921600},
#endif
};

static bool refuse_line(const sign_line *line, sign_failure *failure) {
    return sign_fail(failure, SIGN_IO, "the port does not take %d baud, %d%c%d", line->baud,
                     line->data_bits, line->parity, line->stop_bits);
}

/* libserialport leaves flow control on, and XON and XOFF are data in these protocols. */
static bool make_raw(int fd, struct termios *settings) {
    if (tcgetattr(fd, settings) != 0) {
        return false;
    }
    cfmakeraw(settings);
    settings->c_iflag &= ~(tcflag_t)(IXON | IXOFF | IXANY | INPCK);
    settings->c_cflag &= ~(tcflag_t)CRTSCTS;
#ifdef CMSPAR
    settings->c_cflag &= ~(tcflag_t)CMSPAR; /* left on, it makes the parity bit a constant */
#endif
    settings->c_cflag |= CLOCAL | CREAD;
    /* libserialport sets 0, and then a read of an idle line returns 0, as after a hang-up. */
    settings->c_cc[VMIN] = 1;
    return tcsetattr(fd, TCSANOW, settings) == 0;
}

static bool set_speed(struct termios *settings, int baud) {
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
        if (speeds[i].baud == baud) {
            return cfsetispeed(settings, speeds[i].code) == 0 &&
                   cfsetospeed(settings, speeds[i].code) == 0;
        }
    }
    return false;
}

static tcflag_t stop_flag(const sign_line *line) {
    return line->stop_bits == 2 ? CSTOPB : 0;
}

static tcflag_t character_flags(const sign_line *line) {
    static const tcflag_t sizes[] = {CS5, CS6, CS7, CS8};
    tcflag_t parity = line->parity == 'O' ? PARENB | PARODD : PARENB;
    return sizes[line->data_bits - 5] | (line->parity == 'N' ? 0 : parity);
}

static bool set_with_termios(const sign_channel *channel, struct termios *settings,
                             const sign_line *line, sign_failure *failure) {
    bool has_speed = set_speed(settings, line->baud);
    settings->c_cflag &= ~(tcflag_t)CSTOPB;
    settings->c_cflag |= stop_flag(line);
    /* A pseudo-terminal has no wire: any speed will do, and it would refuse parity. */
    if (!channel->pseudo) {
        settings->c_cflag &= ~(tcflag_t)(CSIZE | PARENB | PARODD);
        settings->c_cflag |= character_flags(line);
        if (!has_speed) {
            return sign_fail(failure, sign_odd_baud_code,
                             "%d baud is a rate that only libserialport can set", line->baud);
        }
    }
    if (tcsetattr(channel->fd, TCSANOW, settings) != 0) {
        return refuse_line(line, failure);
    }
    return true;
}

/* -1 if it cannot be told. */
static int actual_baud(const sign_channel *channel, speed_t code) {
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++) {
        if (speeds[i].code == code) {
            return speeds[i].baud;
        }
    }
    return channel->port != NULL ? sign_serialport_baud(channel->port) : -1;
}

/* A driver swaps what its chip cannot do for something else, and reports success. It may also
 * round a rate, so only one that is more than 5% off counts. */
static bool is_in_force(const sign_channel *channel, const sign_line *line) {
    struct termios actual;
    if (tcgetattr(channel->fd, &actual) != 0) {
        return false;
    }
    int baud = actual_baud(channel, cfgetospeed(&actual));
    tcflag_t flags = actual.c_cflag & (CSIZE | PARENB | PARODD | CSTOPB);
    return (baud < 0 || abs(baud - line->baud) <= line->baud / 20) &&
           flags == (character_flags(line) | stop_flag(line));
}

static bool enable_rs485(int fd) {
#ifdef TIOCSRS485
    struct serial_rs485 settings = {0};
    if (ioctl(fd, TIOCGRS485, &settings) != 0) {
        return false;
    }
    settings.flags |= SER_RS485_ENABLED;
    /* The board may have set the polarity already. */
    if ((settings.flags & (SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)) == 0) {
        settings.flags |= SER_RS485_RTS_ON_SEND;
    }
    return ioctl(fd, TIOCSRS485, &settings) == 0;
#else
    (void)fd;
    errno = ENOTSUP;
    return false;
#endif
}

bool sign_serial_configure(sign_channel *channel, const sign_line *line, sign_failure *failure) {
    struct termios settings;
    if (!make_raw(channel->fd, &settings)) {
        return sign_fail_errno(failure, "cannot set the port up");
    }
    if (channel->port != NULL && !sign_serialport_configure(channel->port, line)) {
        return refuse_line(line, failure);
    }
    if (channel->port == NULL && !set_with_termios(channel, &settings, line, failure)) {
        return false;
    }
    if (!channel->pseudo && !is_in_force(channel, line)) {
        return refuse_line(line, failure);
    }
    if (line->rs485 && !enable_rs485(channel->fd)) {
        return sign_fail(failure, SIGN_IO,
                         "the port's driver has no RS-485 mode (%s); USB adapters need none, so "
                         "leave the rs485 option out",
                         strerror(errno));
    }
    return true;
}
