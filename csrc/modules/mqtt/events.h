/* What libmosquitto's callbacks saw, in order. They hold a lock, so they cannot call Lua, and one
 * read may run many of them. A queue that is all zeros is empty. */
#ifndef SIGN_MQTT_EVENTS_H
#define SIGN_MQTT_EVENTS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SIGN_MQTT_CONNECTED,
    SIGN_MQTT_MESSAGE,
    SIGN_MQTT_SUBSCRIBED,
    SIGN_MQTT_DENIED,
    SIGN_MQTT_UNSUBSCRIBED,
} sign_mqtt_kind;

typedef struct sign_mqtt_event {
    sign_mqtt_kind kind;
    int id;              /* of the request that it answers */
    const char *topic;   /* of a message, as are the fields below */
    const char *payload; /* NULL if it is too long */
    size_t payload_size;
    bool is_retained;
    struct sign_mqtt_event *next;
} sign_mqtt_event;

typedef struct {
    sign_mqtt_event *first;
    sign_mqtt_event *last;
    size_t size; /* in bytes */
} sign_mqtt_events;

/* Appends a copy, with its topic and payload. Fails without memory, or beyond 16 MiB in all. */
bool sign_mqtt_events_add(sign_mqtt_events *events, sign_mqtt_event event);

/* Frees the first, which must be there. */
void sign_mqtt_events_remove(sign_mqtt_events *events);

#endif
