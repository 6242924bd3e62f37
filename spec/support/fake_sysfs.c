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
REDIRECT(int, open, (const char *path, int flags, mode_t mode), (moved(path), flags, mode))
REDIRECT(int, open64, (const char *path, int flags, mode_t mode), (moved(path), flags, mode))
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

/* libserialport 0.1.2 lists nothing if a port's name does not resolve, and the fake one is not in
 * /dev. A fortified build calls the second name, with a size that is at least PATH_MAX. */
char *fake_realpath(const char *path, char *to) __asm__("realpath");
char *fake_realpath_chk(const char *path, char *to) __asm__("__realpath_chk")
    __attribute__((alias("realpath")));
char *fake_realpath(const char *path, char *to) {
    __typeof__(fake_realpath) *original = NULL;
    *(void **)&original = dlsym(RTLD_NEXT, "realpath");
    if (to == NULL || strcmp(path, "/dev/ttyFAKE0") != 0) {
        return original(path, to);
    }
    (void)snprintf(to, PATH_MAX, "%s", path);
    return to;
}
