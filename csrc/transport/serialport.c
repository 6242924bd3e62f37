#include "transport/posix.h"

#include "transport/serialport.h"

#ifndef SIGN_NO_SERIALPORT
#include <errno.h>
#include <libserialport.h>

const char *const sign_odd_baud_code = SIGN_IO;

struct sp_port *sign_serialport_open(const char *path, int *fd) {
    struct sp_port *port = NULL;
    if (sp_get_port_by_name(path, &port) != SP_OK) {
        return NULL;
    }
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK || sp_get_port_handle(port, fd) != SP_OK) {
        sign_serialport_close(port); /* a failed open can leave its descriptor */
        return NULL;
    }
    return port;
}

bool sign_serialport_configure(struct sp_port *port, const sign_line *line) {
    struct sp_port_config *config = NULL;
    enum sp_parity parity = line->parity == 'E' ? SP_PARITY_EVEN : SP_PARITY_ODD;
    if (sp_new_config(&config) != SP_OK) {
        return false;
    }
    sp_set_config_baudrate(config, line->baud);
    sp_set_config_bits(config, line->data_bits);
    sp_set_config_parity(config, line->parity == 'N' ? SP_PARITY_NONE : parity);
    sp_set_config_stopbits(config, line->stop_bits);
    /* In 0.1.1, sp_new_config leaves this one field uninitialised. */
    sp_set_config_xon_xoff(config, SP_XONXOFF_DISABLED);
    bool ok = sp_set_config(port, config) == SP_OK;
    sp_free_config(config);
    return ok;
}

int sign_serialport_baud(struct sp_port *port) {
    struct sp_port_config *config = NULL;
    int baud = -1;
    if (sp_new_config(&config) != SP_OK) {
        return -1;
    }
    if (sp_get_config(port, config) == SP_OK) {
        sp_get_config_baudrate(config, &baud);
    }
    sp_free_config(config);
    return baud;
}

void sign_serialport_close(struct sp_port *port) {
    sp_close(port);
    sp_free_port(port);
}

bool sign_list_ports(sign_port_list *list, sign_failure *failure) {
    switch (sp_list_ports(&list->ports)) {
    case SP_OK:
        return true;
    case SP_ERR_FAIL: /* the one result that errno explains */
#ifdef __linux__
        if (errno == ENOENT) {
            return sign_fail(failure, SIGN_IO,
                             "cannot list the ports: /sys/class/tty is missing; is /sys mounted?");
        }
#endif
        return sign_fail_errno(failure, "cannot list the ports");
    case SP_ERR_SUPP:
        return sign_fail(failure, SIGN_UNSUPPORTED,
                         "libserialport cannot list the ports on this system");
    default: /* 0.1.2 gives up the whole list, as SP_ERR_MEM, over one port that it cannot find */
        return sign_fail(failure, SIGN_IO,
                         "cannot list the ports: one may be missing from /dev, as in a container");
    }
}

static const char *transport_name(const struct sp_port *port) {
    switch (sp_get_port_transport(port)) {
    case SP_TRANSPORT_USB:
        return "usb";
    case SP_TRANSPORT_BLUETOOTH:
        return "bluetooth";
    default:
        return "native";
    }
}

bool sign_describe_port(const sign_port_list *list, size_t index, sign_port_info *info) {
    const struct sp_port *port = list->ports[index];
    if (port == NULL) {
        return false;
    }
    *info = (sign_port_info){
        .path = sp_get_port_name(port),
        .transport = transport_name(port),
        .description = sp_get_port_description(port),
        .manufacturer = sp_get_port_usb_manufacturer(port),
        .product = sp_get_port_usb_product(port),
        .serial = sp_get_port_usb_serial(port),
        .vendor_id = -1,
        .product_id = -1,
    };
    sp_get_port_usb_vid_pid(port, &info->vendor_id, &info->product_id);
    return true;
}

void sign_free_ports(sign_port_list *list) {
    if (list->ports != NULL) {
        sp_free_port_list(list->ports);
        list->ports = NULL;
    }
}

#else

const char *const sign_odd_baud_code = SIGN_UNSUPPORTED;

struct sp_port *sign_serialport_open(const char *path, int *fd) {
    (void)path;
    *fd = -1;
    return NULL;
}

bool sign_serialport_configure(struct sp_port *port, const sign_line *line) {
    (void)port;
    (void)line;
    return false;
}

int sign_serialport_baud(struct sp_port *port) {
    (void)port;
    return -1;
}

void sign_serialport_close(struct sp_port *port) {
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
