/* Asks the C library for more than ISO C. Include it before any other header. */
#ifndef SIGN_TRANSPORT_POSIX_H
#define SIGN_TRANSPORT_POSIX_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: the name is the C library's */
#endif

#endif
