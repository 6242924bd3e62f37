#include "transport/posix.h"

#include "transport/serialport.h"

#ifdef SIGN_NO_SERIALPORT

const char *const sign_odd_baud_code = SIGN_UNSUPPORTED;

struct sp_port *sign_library_open(const char *path, int *fd) {
    (void)path;
    *fd = -1;
    return NULL;
}

bool sign_library_configure(struct sp_port *port, const sign_line *line) {
    (void)port;
    (void)line;
    return false;
}

int sign_library_baud(struct sp_port *port) {
    (void)port;
    return -1;
}

void sign_library_close(struct sp_port *port) {
    (void)port;
}

bool sign_list_ports(sign_port_list *list, sign_failure *failure) {
    (void)list;
    return sign_fail(failure, SIGN_UNSUPPORTED,
                     "this build, without libserialport, cannot list the ports");
}

bool sign_describe_port(const sign_port_list *list, size_t index, sign_port_info *info) {
    (void)list;
    (void)index;
    (void)info;
    return false;
}

void sign_free_ports(sign_port_list *list) {
    (void)list;
}

#endif
