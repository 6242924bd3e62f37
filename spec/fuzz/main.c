/* One libFuzzer program for all targets; FUZZ_TARGET chooses. */
#include "targets.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct {
    const char *name;
    void (*run)(sign_bytes input);
} targets[] = {
    {"signaltech", fuzz_signaltech}, {"dcdigital", fuzz_dcdigital},
    {"tricolor", fuzz_tricolor},     {"m500", fuzz_m500},
    {"reply", fuzz_reply},           {"text", fuzz_text},
    {"message", fuzz_message},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *name = getenv("FUZZ_TARGET");
    for (size_t i = 0; name != NULL && i < sizeof targets / sizeof *targets; i++) {
        if (strcmp(name, targets[i].name) == 0) {
            targets[i].run((sign_bytes){data, size});
            return 0;
        }
    }
    abort();
}
