#include "protocol/names.h"

#include <stddef.h>
#include <string.h>

int sign_value_of(const sign_name *table, const char *name) {
    for (; name != NULL && table->name != NULL; table++) {
        if (strcmp(table->name, name) == 0) {
            return table->value;
        }
    }
    return -1;
}

const char *sign_name_of(const sign_name *table, int value) {
    while (table->name != NULL && table->value != value) {
        table++;
    }
    return table->name;
}
