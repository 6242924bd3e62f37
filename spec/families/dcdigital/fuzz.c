#include "protocol/dcdigital/dcdigital.h"
#include "targets.h"

void fuzz_dcdigital(sign_bytes input) {
    check_stream((sign_decoder){dcdigital_decode, NULL}, NULL, input);
}
