/* Preloaded, this moves /sys/class/tty into the folder FAKE_SYSFS. Listing the real ports would
 * open some of them, and one may lead to a real sign. */
#include "transport/posix.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *moved(const char *path) {
    static const char real[] = "/sys/class/tty";
    static char fake[PATH_MAX];
    if (strncmp(path, real, strlen(real)) != 0) {
        return path;
    }
    (void)snprintf(fake, sizeof fake, "%s/class/tty%s", getenv("FAKE_SYSFS"), path + strlen(real));
    return fake;
}

/* Under its own name in C, so that the C library's declaration does not get in the way. */
#define REDIRECT(type, name, parameters, arguments)                                                \
    type fake_##name parameters __asm__(#name);                                                    \
    type fake_##name parameters {                                                                  \
        __typeof__(fake_##name) *original = NULL;                                                  \
        *(void **)&original = dlsym(RTLD_NEXT, #name);                                             \
        return original arguments;                                                                 \
    }

/* clang-format off */
REDIRECT(DIR *, opendir, (const char *path), (moved(path)))
REDIRECT(FILE *, fopen, (const char *path, const char *mode), (moved(path), mode))
REDIRECT(FILE *, fopen64, (const char *path, const char *mode), (moved(path), mode))
REDIRECT(ssize_t, readlink, (const char *path, char *to, size_t size), (moved(path), to, size))
REDIRECT(int, lstat, (const char *path, void *status), (moved(path), status))
REDIRECT(int, lstat64, (const char *path, void *status), (moved(path), status))
/* clang-format on */

/* What lstat is called in libraries built for an older C library. */
int fake_lxstat(int version, const char *path, struct stat *status) __asm__("__lxstat");
int fake_lxstat(int version, const char *path, struct stat *status) {
    (void)version;
    return fstatat(AT_FDCWD, moved(path), status, AT_SYMLINK_NOFOLLOW);
}
