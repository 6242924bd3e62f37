#include "transport/ports.h"

#include "transport/channel.h"

#include <libserialport.h>

bool sign_list_ports(sign_port_list *list, sign_failure *failure) {
    return sp_list_ports(&list->ports) == SP_OK ||
           sign_fail_errno(failure, "cannot list the ports");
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
