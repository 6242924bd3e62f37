#include "transport/posix.h"

#include "transport/poller.h"

#ifdef __linux__
#include <sys/epoll.h>

bool sign_open_poller(sign_channel *poller) {
    poller->kind = SIGN_DATAGRAM;
    poller->fd = epoll_create1(EPOLL_CLOEXEC);
    return poller->fd >= 0;
}

bool sign_poller_watch(const sign_channel *poller, int fd, sign_readiness awaited) {
    static const uint32_t events[] = {
        [SIGN_READABLE] = EPOLLIN, [SIGN_WRITABLE] = EPOLLOUT, [SIGN_HUNG_UP] = EPOLLRDHUP};
    struct epoll_event event = {.events = events[awaited] | EPOLLONESHOT, .data.fd = fd};
    if (epoll_ctl(poller->fd, EPOLL_CTL_MOD, fd, &event) == 0) {
        return true;
    }
    return epoll_ctl(poller->fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

size_t sign_poller_collect(const sign_channel *poller, int ready[SIGN_READY_LIMIT]) {
    struct epoll_event events[SIGN_READY_LIMIT];
    int count = epoll_wait(poller->fd, events, SIGN_READY_LIMIT, 0);
    for (int i = 0; i < count; i++) {
        ready[i] = events[i].data.fd;
    }
    return count > 0 ? (size_t)count : 0;
}
#else
bool sign_open_poller(sign_channel *poller) {
    (void)poller;
    return false;
}

bool sign_poller_watch(const sign_channel *poller, int fd, sign_readiness awaited) {
    (void)poller, (void)fd, (void)awaited;
    return false;
}

size_t sign_poller_collect(const sign_channel *poller, int ready[SIGN_READY_LIMIT]) {
    (void)poller, (void)ready;
    return 0;
}
#endif
