/* One libFuzzer program for all targets; FUZZ_TARGET names the function. */
#include "targets.h"

#include <dlfcn.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*target)(sign_bytes input);
    if (target == NULL) {
        const char *name = getenv("FUZZ_TARGET");
        assert(name != NULL);
        *(void **)&target = dlsym(dlopen(NULL, RTLD_NOW), name);
        assert(target != NULL);
    }
    target((sign_bytes){data, size});
    return 0;
}
