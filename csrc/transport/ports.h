/* Lists the machine's serial ports. */
#ifndef SIGN_TRANSPORT_PORTS_H
#define SIGN_TRANSPORT_PORTS_H

#include "failure.h"

#include <stddef.h>

#pragma GCC visibility push(hidden)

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
