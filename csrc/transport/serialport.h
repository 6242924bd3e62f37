/* All that is asked of libserialport. A build with SIGN_NO_SERIALPORT has none: then no port opens
 * this way, so termios does the work, and listing is unsupported. */
#ifndef SIGN_TRANSPORT_SERIALPORT_H
#define SIGN_TRANSPORT_SERIALPORT_H

#include "failure.h"
#include "transport/line.h"

#include <stddef.h>

#pragma GCC visibility push(hidden)

struct sp_port;

/* The failure's code for a baud rate that termios has no name for. */
extern const char *const sign_odd_baud_code;

/* NULL if the library does not know the port, or cannot open it. The port owns `*fd`. errno is
 * EWOULDBLOCK if a version that locks ports found this one locked. */
struct sp_port *sign_serialport_open(const char *path, int *fd);
bool sign_serialport_configure(struct sp_port *port, const sign_line *line);
/* The rate in force, standard or not; -1 if it cannot be told. */
int sign_serialport_baud(struct sp_port *port);
void sign_serialport_close(struct sp_port *port);

typedef struct {
    struct sp_port **ports; /* start with NULL */
} sign_port_list;

/* The strings belong to the list; all but `path` and `transport` may be NULL. */
typedef struct {
    const char *path, *transport, *description, *manufacturer, *product, *serial;
    int vendor_id, product_id; /* -1 if unknown */
} sign_port_info;

bool sign_list_ports(sign_port_list *list, sign_failure *failure);

/* Ask for indices in order from 0: false marks the end. */
bool sign_describe_port(const sign_port_list *list, size_t index, sign_port_info *info);

/* Safe to repeat. */
void sign_free_ports(sign_port_list *list);

#pragma GCC visibility pop
#endif
