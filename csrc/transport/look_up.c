#include "transport/posix.h"

#include "transport/look_up.h"

#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STACK_SIZE = 512 * 1024 };

typedef struct {
    int error, system_error;
    sign_addresses addresses;
} result;

/* getaddrinfo cannot be cancelled, so its thread owns all that it uses. */
typedef struct {
    int fd;
    char host[];
} job;

static result resolve(const char *host, int flags) {
    const struct addrinfo hints = {.ai_flags = flags, .ai_socktype = SOCK_STREAM};
    struct addrinfo *list = NULL;
    result answer = {.error = getaddrinfo(host, NULL, &hints, &list)};
    sign_addresses *found = &answer.addresses;
    answer.system_error = errno;
    for (struct addrinfo *at = list; at && found->count < SIGN_ADDRESS_LIMIT; at = at->ai_next) {
        answer.error = getnameinfo(at->ai_addr, at->ai_addrlen, found->numeric[found->count],
                                   SIGN_ADDRESS_SIZE, NULL, 0, NI_NUMERICHOST);
        if (answer.error == 0) {
            found->count++;
        }
    }
    if (list != NULL) {
        freeaddrinfo(list);
    }
    return answer;
}

static void *do_job(void *argument) {
    job *task = argument;
    result answer = resolve(task->host, 0);
    send(task->fd, &answer, sizeof answer, MSG_NOSIGNAL);
    close(task->fd);
    free(task);
    return NULL;
}

/* Returns an errno. The thread takes no signals, which are meant for the host's own threads. */
static int start_thread(job *task) {
    pthread_t thread;
    pthread_attr_t attributes;
    sigset_t all, before;
    sign_stay_loaded(); /* the thread may outlive the Lua state */
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&thread, &attributes, do_job, task);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}

static bool start(sign_channel *pending, const char *host, sign_failure *failure) {
    int ends[2] = {-1, -1};
    size_t size = strlen(host) + 1;
    job *task = malloc(sizeof *task + size);
    if (task != NULL && socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, ends) == 0 &&
        sign_channel_adopt(pending, ends[0], SIGN_DATAGRAM, failure)) {
        task->fd = ends[1];
        memcpy(task->host, host, size);
        errno = start_thread(task);
        if (errno == 0) {
            return true; /* NOLINT(clang-analyzer-unix.Malloc): the thread frees it */
        }
    }
    sign_fail_errno(failure, "cannot look up the host");
    sign_channel_close(pending);
    close(ends[1]);
    free(task);
    return false;
}

bool sign_look_up(sign_channel *pending, const char *host, sign_addresses *found,
                  sign_failure *failure) {
    result answer;
    found->count = 0;
    if (pending->fd < 0) {
        *found = resolve(host, AI_NUMERICHOST).addresses;
        if (found->count == 0) {
            return start(pending, host, failure);
        }
        return true;
    }
    if (read(pending->fd, &answer, sizeof answer) != sizeof answer) {
        return true;
    }
    sign_channel_close(pending);
    *found = answer.addresses;
    if (found->count == 0) {
        return sign_fail(failure, SIGN_IO, "cannot look up the host: %s",
                         answer.error == EAI_SYSTEM ? strerror(answer.system_error)
                                                    : gai_strerror(answer.error));
    }
    return true;
}

void sign_stay_loaded(void) {
    static const char address_in_module = 0;
    Dl_info module;
    if (dladdr(&address_in_module, &module) != 0) {
        (void)dlopen(module.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    }
}
