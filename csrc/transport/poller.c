#include "transport/posix.h"

#include "transport/poller.h"

#ifdef __linux__
#include <sys/epoll.h>

bool sign_open_poller(sign_channel *poller) {
    poller->kind = SIGN_DATAGRAM;
    poller->fd = epoll_create1(EPOLL_CLOEXEC);
    return poller->fd >= 0;
}

bool sign_poller_watch(const sign_channel *poller, int fd, bool for_writing) {
    struct epoll_event event = {.events = (for_writing ? EPOLLOUT : EPOLLIN) | EPOLLONESHOT,
                                .data.fd = fd};
    return epoll_ctl(poller->fd, EPOLL_CTL_MOD, fd, &event) == 0 ||
           epoll_ctl(poller->fd, EPOLL_CTL_ADD, fd, &event) == 0;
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

bool sign_poller_watch(const sign_channel *poller, int fd, bool for_writing) {
    (void)poller, (void)fd, (void)for_writing;
    return false;
}

size_t sign_poller_collect(const sign_channel *poller, int ready[SIGN_READY_LIMIT]) {
    (void)poller, (void)ready;
    return 0;
}
#endif
