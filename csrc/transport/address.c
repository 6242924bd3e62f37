#include "transport/posix.h"

#include "transport/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define HOST_CHARACTERS LETTERS DIGITS "_.-"

enum { PATH_LIMIT = 4096, IPV4_PARTS = 4 };

static bool is_all(const char *text, const char *allowed) {
    return text[0] != '\0' && text[strspn(text, allowed)] == '\0';
}

static bool read_scheme(const char *text, size_t size, sign_scheme *scheme) {
    static const struct {
        const char *name;
        sign_scheme scheme;
    } schemes[] = {{"udp", SIGN_UDP},
                   {"tcp", SIGN_TCP},
                   {"socket", SIGN_TCP},
                   {"telnet", SIGN_TELNET},
                   {"rfc2217", SIGN_RFC2217}};
    for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++) {
        if (strlen(schemes[i].name) == size && strncasecmp(text, schemes[i].name, size) == 0) {
            *scheme = schemes[i].scheme;
            return true;
        }
    }
    return false;
}

/* The system would read 192.168.001.050 as octal, and fill in what 192.168.1 lacks. */
static const char *read_ipv4(char *host) {
    long parts[IPV4_PARTS];
    char *at = host;
    for (int i = 0; i < IPV4_PARTS; i++) {
        parts[i] = sign_is_digit(*at) ? strtol(at, &at, 10) : -1;
        if (parts[i] < 0 || parts[i] > UINT8_MAX || *at++ != (i + 1 < IPV4_PARTS ? '.' : '\0')) {
            return "an IP address has four numbers from 0 to 255, as in 192.168.1.50";
        }
    }
    (void)snprintf(host, SIGN_URL_LIMIT, "%ld.%ld.%ld.%ld", parts[0], parts[1], parts[2], parts[3]);
    return NULL;
}

static size_t bracketed_size(const char *text) {
    size_t size = text[0] == '[' ? 1 + strspn(text + 1, DIGITS "abcdefABCDEF:.") : 0;
    bool is_ipv6 = memchr(text, ':', size) != NULL;
    size += text[size] == '%' ? 1 + strspn(text + size + 1, HOST_CHARACTERS) : 0;
    return is_ipv6 && text[size] == ']' ? size + 1 : 0;
}

static const char *read_authority(const char *text, sign_address *address) {
    size_t brackets = bracketed_size(text) > 0;
    size_t size = brackets ? bracketed_size(text) : strspn(text, HOST_CHARACTERS);
    if (text[0] != '[' && strchr(text, ':') != strrchr(text, ':')) {
        return "an IPv6 address goes in brackets, as in tcp://[::1]:4001";
    }
    if (size == 0) {
        return "the host's name is missing or malformed";
    }
    memcpy(address->host, text + brackets, size - 2 * brackets);
    const char *rest = text + size;
    size_t digits = rest[0] == ':' ? strspn(rest + 1, DIGITS) : 0;
    if (digits > 0 && digits <= 5) {
        address->port = (int)strtol(rest + 1, NULL, 10);
        rest += 1 + digits;
    }
    if (address->port > UINT16_MAX || (rest[0] != '\0' && strcmp(rest, "/") != 0)) {
        return "only a colon and a port number up to 65535 may follow the host";
    }
    return is_all(address->host, DIGITS ".") ? read_ipv4(address->host) : NULL;
}

static const char *check_path(const char *text) {
    const char *rest = text + strspn(text, LETTERS DIGITS ".-");
    bool has_port = rest > text && rest[0] == ':' && is_all(rest + 1, DIGITS);
    if (has_port || (sign_is_digit(text[0]) && is_all(text, DIGITS "."))) {
        return "a network port begins with tcp:// or udp://, as in tcp://192.168.1.50:10001";
    }
    return NULL;
}

const char *sign_read_address(sign_bytes name, sign_address *address) {
    const char *text = (const char *)name.data;
    bool is_usable = name.size > 0 && name.size <= PATH_LIMIT;
    for (size_t at = 0; is_usable && at < name.size; at++) {
        is_usable = name.data[at] >= ' ' && name.data[at] != '\177';
    }
    *address = (sign_address){.scheme = SIGN_SERIAL, .port = -1};
    if (!is_usable) {
        return "a port's name cannot be empty, longer than a path, or hold control characters";
    }
    size_t size = strspn(text, LETTERS) > 0 ? strspn(text, LETTERS DIGITS "+") : 0;
    if (size == 0 || strncmp(text + size, "://", 3) != 0) {
        return check_path(text);
    }
    if (name.size > SIGN_URL_LIMIT || !read_scheme(text, size, &address->scheme)) {
        return "a network port is tcp://HOST:PORT or udp://HOST:PORT, or the like with telnet:// "
               "or rfc2217://";
    }
    return read_authority(text + size + 3, address);
}
