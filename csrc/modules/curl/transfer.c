#include "transport/posix.h"

#include "modules/curl/transfer.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { HEAD_LIMIT = 128 * 1024 };

static bool append(sign_curl_bytes *bytes, const char *data, size_t size) {
    if (size > bytes->limit - bytes->size) {
        bytes->is_over_limit = true;
        return false;
    }
    size_t needed = bytes->size + size;
    if (needed >= bytes->capacity) {
        size_t capacity = (needed < bytes->limit / 2 ? needed * 2 : bytes->limit) + 1;
        char *grown = realloc(bytes->data, capacity);
        if (grown == NULL) {
            return false;
        }
        bytes->data = grown;
        bytes->capacity = capacity;
    }
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size = needed;
    return true;
}

static bool stops_after_head(const sign_curl_transfer *self) {
    return self->status >= 300 && !self->reads_any_body;
}

static size_t on_header(char *line, size_t unit, size_t size, void *data) {
    (void)unit;
    sign_curl_transfer *self = data;
    if (!append(&self->head, line, size)) {
        return 0;
    }
    long status = 0;
    curl_easy_getinfo(self->easy, CURLINFO_RESPONSE_CODE, &status);
    if (size > 0 && (line[0] == '\r' || line[0] == '\n') && status >= 200) {
        self->status = status;
    }
    return stops_after_head(self) ? 0 : size;
}

static size_t on_body(char *part, size_t unit, size_t size, void *data) {
    (void)unit;
    sign_curl_transfer *self = data;
    return append(&self->body, part, size) ? size : 0;
}

/* Some builds of libcurl block in a look-up, and the others block when they give one up. */
static int refuse_look_up(void *resolver, void *reserved, void *data) {
    (void)resolver;
    (void)reserved;
    (void)data;
    return 1;
}

static int on_new_socket(void *data, curl_socket_t fd, curlsocktype purpose) {
    (void)data;
    (void)purpose;
    return fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 ? CURL_SOCKOPT_OK : CURL_SOCKOPT_ERROR;
}

/* A file of authorities is slow to parse, and libcurl keeps the result only if it has no folder. */
static void set_authorities(CURL *easy, const sign_curl_request *request) {
    const char *file = request->ca_file;
    if (file == NULL && request->ca_folder == NULL) {
        file = curl_version_info(CURLVERSION_NOW)->cainfo;
    }
    if (file != NULL || request->ca_folder != NULL) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, file);
        curl_easy_setopt(easy, CURLOPT_CAPATH, request->ca_folder);
        curl_easy_setopt(easy, CURLOPT_PROXY_CAINFO, file);
        curl_easy_setopt(easy, CURLOPT_PROXY_CAPATH, request->ca_folder);
    }
}

static void set_behaviour(sign_curl_transfer *self) {
    CURL *easy = self->easy;
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_FORBID_REUSE, 1L);
    curl_easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(easy, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, self->error);
    curl_easy_setopt(easy, CURLOPT_HEADERFUNCTION, on_header);
    curl_easy_setopt(easy, CURLOPT_HEADERDATA, self);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, self);
    curl_easy_setopt(easy, CURLOPT_RESOLVER_START_FUNCTION, refuse_look_up);
    curl_easy_setopt(easy, CURLOPT_SOCKOPTFUNCTION, on_new_socket);
#if LIBCURL_VERSION_NUM >= 0x075500
    curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
#else
    curl_easy_setopt(easy, CURLOPT_PROTOCOLS, (long)(CURLPROTO_HTTP | CURLPROTO_HTTPS));
#endif
}

static bool set_optional(CURL *easy, CURLoption option, const char *text) {
    return text == NULL || curl_easy_setopt(easy, option, text) == CURLE_OK;
}

bool sign_curl_transfer_open(sign_curl_transfer *self, const sign_curl_request *request) {
    CURL *easy = curl_easy_init();
    self->easy = easy;
    self->names = curl_share_init();
    self->head.limit = HEAD_LIMIT;
    self->body.limit = request->size_limit;
    self->reads_any_body = request->reads_any_body;
    if (easy == NULL || self->names == NULL) {
        return false;
    }
    set_behaviour(self);
    set_authorities(easy, request);
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, request->milliseconds);
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, self->headers);
    curl_easy_setopt(easy, CURLOPT_RESOLVE, self->addresses);
    return curl_share_setopt(self->names, CURLSHOPT_SHARE, CURL_LOCK_DATA_DNS) == CURLSHE_OK &&
           curl_easy_setopt(easy, CURLOPT_SHARE, self->names) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_USERAGENT, request->user_agent) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_USERNAME, request->user) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_PASSWORD, request->password) == CURLE_OK &&
           set_optional(easy, CURLOPT_COPYPOSTFIELDS, request->body) &&
           set_optional(easy, CURLOPT_CUSTOMREQUEST, request->method) &&
           set_optional(easy, CURLOPT_PROXY, request->is_direct ? "" : NULL) &&
           curl_easy_setopt(easy, CURLOPT_URL, request->url) == CURLE_OK;
}

void sign_curl_transfer_close(sign_curl_transfer *self) {
    curl_easy_cleanup(self->easy);
    if (self->names != NULL) {
        curl_share_cleanup(self->names);
    }
    curl_slist_free_all(self->headers);
    curl_slist_free_all(self->addresses);
    free(self->head.data);
    free(self->body.data);
}

/* Only the TLS library's own reason is passed on, since libcurl's messages may quote a request. */
static const char *certificate_problem(const char *error) {
    static const char lead[] = "SSL certificate problem: ";
    if (strncmp(error, lead, sizeof lead - 1) == 0) {
        return error + sizeof lead - 1;
    }
    return strstr(error, "subject name") != NULL ? "it is for another host" : NULL;
}

static const char *cause_of_result(CURLcode result) {
    static const struct {
        CURLcode result;
        const char *cause;
    } causes[] = {
        {CURLE_COULDNT_RESOLVE_HOST, "host"},
        {CURLE_COULDNT_RESOLVE_PROXY, "proxy"},
        {CURLE_COULDNT_CONNECT, "connect"},
        {CURLE_OPERATION_TIMEDOUT, "timeout"},
        {CURLE_SSL_CONNECT_ERROR, "tls"},
        {CURLE_PEER_FAILED_VERIFICATION, "certificate"},
        {CURLE_SSL_CACERT_BADFILE, "authority"},
        {CURLE_GOT_NOTHING, "closed"},
        {CURLE_PARTIAL_FILE, "closed"},
        {CURLE_RECV_ERROR, "closed"},
        {CURLE_SEND_ERROR, "closed"},
        {CURLE_BAD_CONTENT_ENCODING, "compression"},
        {CURLE_UNSUPPORTED_PROTOCOL, "http"},
        {CURLE_WEIRD_SERVER_REPLY, "http"},
    };
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
        if (causes[i].result == result) {
            return causes[i].cause;
        }
    }
    return NULL;
}

const char *sign_curl_transfer_cause(const sign_curl_transfer *self, CURLcode result,
                                     const char **detail) {
    long tunnel = 0;
    long error = 0;
    curl_easy_getinfo(self->easy, CURLINFO_HTTP_CONNECTCODE, &tunnel);
    curl_easy_getinfo(self->easy, CURLINFO_OS_ERRNO, &error);
    *detail = NULL;
    if (self->head.is_over_limit || self->body.is_over_limit) {
        return self->head.is_over_limit ? "head" : "size";
    }
    if (result == CURLE_OK || stops_after_head(self)) {
        return self->status == 0 ? "closed" : NULL;
    }
    if (tunnel >= 300) {
        *detail = tunnel == 407 ? "it wants a login" : NULL;
        return "tunnel";
    }
    const char *cause = cause_of_result(result);
    if (result == CURLE_PEER_FAILED_VERIFICATION) {
        *detail = certificate_problem(self->error);
    } else if (result == CURLE_COULDNT_CONNECT && error != 0) {
        *detail = strerror((int)error);
    } else if (cause == NULL) {
        *detail = curl_easy_strerror(result);
        return "other";
    }
    return cause;
}
