/* One request and its answer. It follows no redirect and looks up no name: without an address for
 * its host or its proxy, it ends at once. */
#ifndef SIGN_MODULES_CURL_TRANSFER_H
#define SIGN_MODULES_CURL_TRANSFER_H

#include <curl/curl.h>
#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef struct {
    char *data;
    size_t size, capacity, limit;
    bool is_over_limit;
} sign_curl_bytes;

typedef struct {
    const char *url;
    const char *user, *password, *user_agent, *ca_file, *ca_folder; /* each may be NULL */
    const char *method, *body; /* NULL for a GET, and for no body */
    long milliseconds;
    size_t size_limit;   /* of the answer's body, after decompression */
    bool reads_any_body; /* or else it stops after the head of an answer outside 2xx */
    bool is_direct;      /* it takes no proxy from the environment */
} sign_curl_request;

typedef struct {
    CURL *easy;
    CURLSH *names; /* its own cache, so that its addresses count for no other transfer */
    struct curl_slist *headers, *addresses;
    sign_curl_bytes head, body;
    long status; /* 0 until the whole head has come */
    bool reads_any_body;
    char error[CURL_ERROR_SIZE];
} sign_curl_transfer;

/* Takes a zeroed transfer, with `headers` and `addresses` filled in, which must not move from now
 * on. The request is copied. False if there is no memory. */
bool sign_curl_transfer_open(sign_curl_transfer *self, const sign_curl_request *request);

/* Frees all that it holds, even if it was never opened. Take it out of its multi handle first. */
void sign_curl_transfer_close(sign_curl_transfer *self);

/* Why it ended so, as a sign.curl.Cause, or NULL for an answer. `detail` gets NULL or some words,
 * which hold nothing of the request. */
const char *sign_curl_transfer_cause(const sign_curl_transfer *self, CURLcode result,
                                     const char **detail);

#pragma GCC visibility pop
#endif
