#include "modules/mqtt/events.h"

#include <stdlib.h>
#include <string.h>

#define SIZE_LIMIT ((size_t)16 * 1024 * 1024)

static size_t topic_size(const sign_mqtt_event *event) {
    return event->topic != NULL ? strlen(event->topic) + 1 : 0;
}

static size_t size_of(const sign_mqtt_event *event) {
    return sizeof *event + topic_size(event) + event->payload_size;
}

bool sign_mqtt_events_add(sign_mqtt_events *events, sign_mqtt_event event) {
    size_t size = size_of(&event);
    sign_mqtt_event *copy = events->size + size <= SIZE_LIMIT ? malloc(size) : NULL;
    if (copy == NULL) {
        return false;
    }
    *copy = event;
    copy->next = NULL;
    char *text = (char *)(copy + 1);
    if (event.topic != NULL) {
        copy->topic = memcpy(text, event.topic, topic_size(&event));
    }
    if (event.payload != NULL) {
        copy->payload = memcpy(text + topic_size(&event), event.payload, event.payload_size);
    }
    if (events->first == NULL) {
        events->first = copy;
    } else {
        events->last->next = copy;
    }
    events->last = copy;
    events->size += size;
    return true;
}

void sign_mqtt_events_remove(sign_mqtt_events *events) {
    sign_mqtt_event *first = events->first;
    events->first = first->next;
    events->size -= size_of(first);
    free(first);
}
